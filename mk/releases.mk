# The other supported series of FFmpeg, cut down to what the filter tests use so that each builds in
# a minute or two.

SERIES := $(shell sed -n 's/^\([0-9]*\.[0-9]*\).*/\1/p' scripts/ffmpeg-releases.txt)
RELEASES ?= $(filter-out $(FFMPEG_VERSION),$(SERIES))

TRIMMED_CODECS := rawvideo,wrapped_avframe,ffv1,png,exr,gif,mpeg2video,mpeg4,h264,libx264,aac,$\
	pcm_s16le,subrip,srt
TRIMMED_FORMATS := rawvideo,nut,matroska,mov,mp4,mpegts,h264,gif,image2,image2pipe,concat,srt,null,$\
	framecrc,framemd5,md5,yuv4mpegpipe
TRIMMED_FILTERS := aresample,alphamerge,blend,color,concat,copy,crop,drawbox,extractplanes,fade,$\
	format,fps,gblur,geq,hflip,hstack,loop,lut,lutrgb,lutyuv,mergeplanes,mestimate,metadata,negate,$\
	noise,nullsink,nullsrc,overlay,pad,premultiply,psnr,reverse,rotate,scale,select,sendcmd,$\
	setfield,setparams,setpts,setrange,setsar,settb,showinfo,shuffleframes,sidedata,sine,split,$\
	testsrc,testsrc2,tpad,transpose,trim,unpremultiply,vflip,vstack

TRIMMED := --disable-everything --disable-autodetect --disable-network --disable-x86asm \
	--optflags=-O1 --enable-protocol=file,pipe,fd --enable-indev=lavfi \
	--enable-parser=h264,png,gif,mpegvideo,mpeg4video --enable-bsf=setts \
	--enable-filter=$(TRIMMED_FILTERS) \
	$(foreach kind,encoder decoder,--enable-$(kind)=$(TRIMMED_CODECS)) \
	$(foreach kind,muxer demuxer,--enable-$(kind)=$(TRIMMED_FORMATS))

.PHONY: releases test-releases
releases: $(BUILD)/bin/ffmpeg
	@for series in $(RELEASES); do \
		$(MAKE) --no-print-directory PACKAGES=no FFMPEG_SRC= FFMPEG_VERSION=$$series \
			FFMPEG_FLAGS='$(TRIMMED)' FFMPEG_TREE=$(BUILD)/ffmpeg-$$series-trimmed \
			FFMPEG_HOME=$(BUILD)/release-$$series $(BUILD)/release-$$series/bin/ffmpeg || exit; \
	done

RELEASE_TESTS := $(addprefix tests/,same_bytes.py test_frames.py test_options.py test_pictures.py)

test-releases: releases ## the filter tests on the other series of FFmpeg; RELEASES= picks some
	@for series in $(RELEASES); do \
		echo "TEST FFmpeg $$series"; \
		UNJAG_BUILD=$(BUILD)/release-$$series UNJAG_REFERENCE=$(BUILD)/bin/ffmpeg \
			scripts/run-tests.sh $(PYTHON) $(or $(TESTS),$(RELEASE_TESTS)) || exit; \
	done
