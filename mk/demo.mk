# Seeing and timing the filters, on the user's clip (IN) or on one of ours.

DEMO ?= $(BUILD)/demo/side-by-side.mp4

# $(1): the size of our own clip
own_clip = $(if $(IN),,$(BUILD)/demo/city-$(1).mkv)
CLIP = $(or $(filter %.mkv,$^),$(call user_path,$(IN)))
graphs = $(foreach graph,$(or $(FILTERS),$(1)),$(call quote,$(graph)))

# Those that need nothing but the video.
BENCH_FILTERS := $(foreach name,dlaa fxaa mlaa smaa taa flicker, \
	$(if $(filter %/vf_$(name).c,$(FILTER_SOURCES)),$(name)))

# Lossless, since a codec would smooth some of the steps itself.
$(BUILD)/demo/city-%.mkv: mk/demo.mk | $(BUILD)/bin/ffmpeg
	@mkdir -p $(@D)
	@echo "DRAW $@"
	@$(BUILD)/bin/ffmpeg -nostdin -v error -f lavfi -i aascene=scene=city:size=$* -t 2 \
		-vf scale=out_color_matrix=bt709,format=yuv420p,setparams=colorspace=bt709 \
		-c:v ffvhuff -f matroska -y $@.part
	@mv $@.part $@

.PHONY: demo bench

# Two of these fit a screen. A player that scaled them down would hide the steps.
demo: all $(call own_clip,960x540) ## a before-and-after video; IN= takes your clip
	@mkdir -p $(BUILD)/demo
	@$(BUILD)/bin/unjag compare --overwrite --output $(call user_path,$(DEMO)) \
		$(DEMO_FLAGS) -- $(CLIP) $(call graphs,dlaa)
	@echo DONE $(call user_path,$(DEMO))

bench: $(BUILD)/bin/ffmpeg $(call own_clip,1920x1080) ## time each filter beside copy and bwdif
	@$(PYTHON) scripts/bench.py --ffmpeg $(BUILD)/bin/ffmpeg $(BENCH_FLAGS) \
		-- $(CLIP) $(call graphs,$(BENCH_FILTERS))
