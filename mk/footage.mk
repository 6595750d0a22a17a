# Gameplay with its supersampled truth, and scores against it. See docs/footage.md.

FOOTAGE ?= $(BUILD)/footage
SHIM := $(BUILD)/lib/supersample.so

$(SHIM): scripts/footage/supersample.c
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) -O2 -Wall -Wextra -shared -fPIC -o $@ $< -ldl -lm -Wl,--no-as-needed -lGL

.PHONY: footage score

footage: $(BUILD)/bin/ffmpeg $(SHIM) ## record the gameplay that quality is measured on
	@$(PYTHON) scripts/footage/record.py --ffmpeg $(BUILD)/bin/ffmpeg --shim $(SHIM) \
		--output $(call user_path,$(FOOTAGE)) $(TAKES)

score: $(BUILD)/bin/ffmpeg ## score each filter on the held-out takes of `make footage`
	@$(PYTHON) scripts/footage/score.py --ffmpeg $(BUILD)/bin/ffmpeg \
		--clips $(call user_path,$(FOOTAGE)/held) $(SCORE_FLAGS) \
		-- $(call graphs,dlaa fxaa mlaa smaa taa)
