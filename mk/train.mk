# Trains the networks of taa=preset=learned. Each step keeps its work in $(TRAIN), and goes on from
# there when it is run again. See docs/learned.md.

TRAIN ?= $(BUILD)/train
TRAIN_WEIGHTS ?= src/taa/learned_weights.c
TRAIN_STEPS ?= 60000
TRAIN_VERSIONS ?= 12
TRAIN_SEED ?= 1

# Without the padding, glibc gives memory back after every step, which takes a third of the time.
train_script = PYTHONPATH=scripts/footage OMP_NUM_THREADS=1 MALLOC_TOP_PAD_=268435456 \
	$(PYTHON) scripts/train/$(1).py

# $(1): program, $(2): weights that replace the library's
link_capture = $(CC) $(LIB_CFLAGS) -O2 -Wl,--wrap=uj_learned_dsp_init scripts/train/capture.c $(2) \
	$(BUILD)/lib/libunjag.a -lm -o $(1)

.PHONY: train train-takes train-tiles train-luma train-chroma

train: train-luma train-chroma ## record, degrade, train, and write the learned preset's weights
	@$(call train_script,export) $(TRAIN) $(TRAIN)/weights.c
	@$(call link_capture,$(TRAIN)/check,$(TRAIN)/weights.c)
	@$(call train_script,check) $(TRAIN) --capture $(TRAIN)/check --ffmpeg $(BUILD)/bin/ffmpeg
	@cp $(TRAIN)/weights.c $(TRAIN_WEIGHTS)
	@echo "DONE $(TRAIN_WEIGHTS)"

train-takes: $(BUILD)/bin/ffmpeg $(SHIM)
	@$(PYTHON) scripts/footage/record.py --ffmpeg $(BUILD)/bin/ffmpeg --shim $(SHIM) \
		--takes scripts/train/takes.csv --output $(call user_path,$(FOOTAGE))

# TRAIN_SOURCES= picks some, from the scenes, the cards and the takes that are there already.
train-tiles: $(BUILD)/bin/ffmpeg $(if $(TRAIN_SOURCES),,train-takes)
	@mkdir -p $(TRAIN)
	@$(call link_capture,$(TRAIN)/capture)
	@$(call train_script,prepare) --ffmpeg $(BUILD)/bin/ffmpeg --capture $(TRAIN)/capture \
		--takes $(call user_path,$(FOOTAGE)/train) --output $(TRAIN)/tiles --jobs $(JOBS) \
		--versions $(TRAIN_VERSIONS) --seed $(TRAIN_SEED) $(TRAIN_SOURCES)

# Chroma's network is smaller, and has fewer tiles to learn from.
train-luma: STEPS = $(TRAIN_STEPS)
train-chroma: STEPS = $$((($(TRAIN_STEPS) + 5) / 6))
train-luma train-chroma: train-%: train-tiles
	@$(call train_script,fit) $* --tiles $(TRAIN)/tiles --state $(TRAIN)/$*.state --steps $(STEPS) \
		--seed $(TRAIN_SEED)
