# Seeing and timing the filters, on the user's clip (IN) or on one of ours.

OWN_CLIP := $(BUILD)/demo/aliased.mkv
OWN_SCENE := testsrc2=size=1920x1080:rate=60,rotate=0.05+t/20:bilinear=0
CLIP = $(if $(IN),$(call user_path,$(IN)),$(OWN_CLIP))

# Those that need nothing but the video.
BENCH_FILTERS := $(foreach name,dlaa fxaa mlaa smaa taa flicker, \
	$(if $(filter %/vf_$(name).c,$(FILTER_SOURCES)),$(name)))

# Lossless, since a codec would smooth some of the steps itself.
$(OWN_CLIP): mk/demo.mk | $(BUILD)/bin/ffmpeg
	@mkdir -p $(@D)
	@echo "DRAW $@"
	@$(BUILD)/bin/ffmpeg -nostdin -v error -f lavfi -i $(OWN_SCENE) -t 3 \
		-vf scale=out_color_matrix=bt709,format=yuv420p,setparams=colorspace=bt709 \
		-c:v ffvhuff -f matroska -y $@.part
	@mv $@.part $@

.PHONY: demo bench
demo: all $(if $(IN),,$(OWN_CLIP)) ## a before-and-after video; IN= takes your clip
	@$(BUILD)/bin/unjag compare --overwrite --output $(BUILD)/demo/side-by-side.mp4 \
		$(DEMO_FLAGS) -- $(CLIP) $(or $(FILTERS),dlaa)
	@echo "DONE $(BUILD)/demo/side-by-side.mp4"

bench: $(BUILD)/bin/ffmpeg $(if $(IN),,$(OWN_CLIP)) ## time each filter beside copy and bwdif
	@$(PYTHON) scripts/bench.py --ffmpeg $(BUILD)/bin/ffmpeg $(BENCH_FLAGS) \
		-- $(CLIP) $(or $(FILTERS),$(BENCH_FILTERS))
