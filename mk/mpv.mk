# A libavfilter for the system's mpv. Its sister libraries stay the system's, so ours are built with
# nothing in them, only to link against.

MPV_TREE := $(BUILD)/ffmpeg-mpv
MPV_FEATURES := --enable-shared --disable-static --disable-programs --disable-avdevice \
	$(addprefix --disable-,encoders decoders hwaccels muxers demuxers parsers bsfs protocols)

.PHONY: mpv
mpv: $(LIBRARY) ## build/bin/unjag-mpv, which runs your mpv with our filters
	@series=$$(mpv --version | sed -n 's/^FFmpeg version: n*\([0-9]*\.[0-9]*\).*/\1/p'); \
	[ "$$series" ] || { echo "error: 'mpv --version' names no release of FFmpeg" >&2; exit 1; }; \
	$(MAKE) --no-print-directory PACKAGES=no FFMPEG_VERSION=$$series FFMPEG_TREE=$(MPV_TREE)-$$series \
		FFMPEG_FEATURES='$(MPV_FEATURES)' $(MPV_TREE)-$$series/.unjag/built && \
	rm -rf $(BUILD)/lib/mpv && mkdir -p $(BUILD)/lib/mpv $(BUILD)/bin && \
	cp $(MPV_TREE)-$$series/libavfilter/libavfilter.so.* $(BUILD)/lib/mpv
	@cp -f scripts/unjag-mpv.sh $(BUILD)/bin/unjag-mpv
	@echo "DONE $(BUILD)/bin/unjag-mpv"
