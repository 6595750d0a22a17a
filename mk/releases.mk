# The other supported series of FFmpeg, cut down to what the filter tests use so that each builds in
# a minute or two.

SERIES := $(shell sed -n 's/^\([0-9]*\.[0-9]*\).*/\1/p' scripts/ffmpeg-releases.txt)
RELEASES ?= $(filter-out $(FFMPEG_VERSION),$(SERIES))

TRIMMED_CODECS := aac exr ffv1 gif h264 libx264 mjpeg mpeg2video mpeg4 pcm_s16le png rawvideo \
	srt subrip wrapped_avframe
TRIMMED_FORMATS := concat framecrc framemd5 gif h264 image2 image2pipe matroska md5 mjpeg mov \
	mp4 mpegts null nut pcm_s16le rawvideo srt yuv4mpegpipe
TRIMMED_FILTERS := alphamerge aresample blend color concat copy crop drawbox extractplanes \
	fade format fps gblur geq hflip hqdn3d hstack loop lut lutrgb lutyuv mergeplanes mestimate \
	metadata negate noise nullsink nullsrc overlay pad palettegen paletteuse premultiply psnr \
	reverse rotate scale select sendcmd setfield setparams setpts setrange setsar settb showinfo \
	shuffleframes sidedata sine split testsrc testsrc2 tile tmix tpad transpose trim unpremultiply \
	unsharp vflip vstack

# The assembly stays: with --disable-x86asm, swscale gives other bytes on every run.
TRIMMED := --disable-everything --disable-autodetect --disable-network \
	--optflags=-O1 --enable-protocol=file,pipe,fd --enable-indev=lavfi \
	--enable-parser=h264,mjpeg,png,gif,mpegvideo,mpeg4video --enable-bsf=setts \
	--enable-filter=$(call commas,$(TRIMMED_FILTERS)) \
	$(foreach kind,encoder decoder,--enable-$(kind)=$(call commas,$(TRIMMED_CODECS))) \
	$(foreach kind,muxer demuxer,--enable-$(kind)=$(call commas,$(TRIMMED_FORMATS)))

.PHONY: releases test-releases
releases: $(LIBRARY)
	@for series in $(RELEASES); do \
		$(MAKE) --no-print-directory PACKAGES=no FFMPEG_SRC= FFMPEG_VERSION=$$series FFMPEG_ENCODERS= \
			FFMPEG_FLAGS='$(TRIMMED)' FFMPEG_TREE=$(BUILD)/ffmpeg-$$series-trimmed \
			FFMPEG_HOME=$(BUILD)/release-$$series $(BUILD)/release-$$series/bin/ffmpeg || exit; \
	done

RELEASE_TESTS := $(addprefix tests/,test_checksums.py test_frames.py test_options.py test_pictures.py test_streams.py)

test-releases: releases ## the filter tests on the other series of FFmpeg
	@for series in $(RELEASES); do \
		echo "TEST FFmpeg $$series"; \
		JOBS=$(JOBS) UNJAG_BUILD=$(BUILD)/release-$$series \
			scripts/run-tests.sh $(PYTHON) $(or $(TESTS),$(RELEASE_TESTS)) || exit; \
	done
