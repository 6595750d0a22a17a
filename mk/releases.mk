# The other supported series of FFmpeg, cut down to what the filter tests use so that each builds in
# a minute or two.

SERIES := $(shell sed -n 's/^\([0-9]*\.[0-9]*\).*/\1/p' scripts/ffmpeg-releases.txt)
RELEASES ?= $(filter-out $(FFMPEG_VERSION),$(SERIES))

TRIMMED_CODECS := rawvideo,wrapped_avframe,ffv1,png,exr,gif,mpeg2video,mpeg4,h264,libx264,aac,$\
	pcm_s16le,subrip,srt
TRIMMED_FORMATS := rawvideo,nut,matroska,mov,mp4,mpegts,h264,gif,image2,image2pipe,concat,srt,null,$\
	framecrc,framemd5,md5,yuv4mpegpipe

# Any word of the tests that is a filter's name in the full build.
TRIMMED_FILTERS = $(shell $(BUILD)/bin/ffmpeg -v error -filters | awk '/->/ { print $$2 }' | \
	grep -xF "$$(cat tests/*.py | tr -cs a-z0-9_ '\n' | sort -u)" | paste -sd,)

TRIMMED = --disable-everything --disable-autodetect --disable-network --disable-x86asm \
	--optflags=-O1 --enable-protocol=file,pipe,fd --enable-indev=lavfi \
	--enable-parser=h264,png,gif,mpegvideo,mpeg4video --enable-bsf=setts \
	--enable-filter=scale,aresample,$(TRIMMED_FILTERS) \
	$(foreach kind,encoder decoder,--enable-$(kind)=$(TRIMMED_CODECS)) \
	$(foreach kind,muxer demuxer,--enable-$(kind)=$(TRIMMED_FORMATS))

.PHONY: releases test-releases
releases: $(BUILD)/bin/ffmpeg
	@for series in $(RELEASES); do \
		$(MAKE) --no-print-directory PACKAGES=no FFMPEG_SRC= FFMPEG_VERSION=$$series \
			FFMPEG_FLAGS='$(TRIMMED)' FFMPEG_TREE=$(BUILD)/ffmpeg-$$series-trimmed \
			FFMPEG_HOME=$(BUILD)/release-$$series $(BUILD)/release-$$series/bin/ffmpeg || exit; \
	done
