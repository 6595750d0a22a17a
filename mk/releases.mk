# The other supported series of FFmpeg, cut down to what the filter tests use so that each builds in
# about a minute.

SERIES := $(shell sed -n 's/^\([0-9]*\.[0-9]*\).*/\1/p' scripts/ffmpeg-releases.txt)
RELEASES ?= $(filter-out $(FFMPEG_VERSION),$(SERIES))

RELEASE_TESTS := $(patsubst %,tests/test_%.py,checksums frames options pictures streams)
RELEASE_BUILDS := $(RELEASES:%=release-%)

# The assembly stays: with --disable-x86asm, swscale gives other bytes on every run.
RELEASE_FLAGS := --disable-autodetect --disable-swresample --disable-postproc

.PHONY: releases test-releases $(RELEASE_BUILDS)
releases: $(RELEASE_BUILDS)

$(RELEASE_BUILDS): release-%: $(LIBRARY)
	@$(MAKE) --no-print-directory PACKAGES=no FFMPEG_SRC= FFMPEG_VERSION=$* FFMPEG_FEATURES= \
		FFMPEG_ONLY_FOR='$(RELEASE_TESTS) tests/filters.py tests/helpers.py' \
		FFMPEG_FLAGS='$(RELEASE_FLAGS)' FFMPEG_TREE=$(BUILD)/ffmpeg-$*-trimmed \
		FFMPEG_HOME=$(BUILD)/$@ $(BUILD)/$@/bin/ffmpeg

test-releases: releases ## the filter tests on the other series of FFmpeg
	@for series in $(RELEASES); do \
		echo "TEST FFmpeg $$series"; \
		JOBS=$(JOBS) UNJAG_BUILD=$(BUILD)/release-$$series \
			scripts/run-tests.sh $(PYTHON) $(or $(TESTS),$(RELEASE_TESTS)) || exit; \
	done
