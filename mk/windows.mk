# The zip for Windows. A second make builds it, with MinGW-w64 as its compiler and $(BUILD)/windows
# as its folder. See docs/windows.md.

MINGW ?= x86_64-w64-mingw32-

# $(1): full, or trimmed for the tests
cross_make = env -u PKG_CONFIG_PATH $(MAKE) --no-print-directory PACKAGES=no WINDOWS_KIND=$(1) \
	BUILD=$(BUILD)/windows FFMPEG_CACHE=$(call quote,$(FFMPEG_CACHE)) ZIP=$(call windows_zip,$(1)) \
	CC=$(MINGW)gcc AR=$(MINGW)ar CFLAGS=-O3 CPPFLAGS=-I$(BUILD)/windows/include LDFLAGS= \
	FFMPEG_TREE=$(BUILD)/windows/$(notdir $(FFMPEG_TREE))-$(1) FFMPEG_FLAGS= FFMPEG_ONLY_FOR= \
	FFMPEG_FEATURES='$(WINDOWS_FEATURES) $(WINDOWS_FEATURES_$(1))'
windows_zip = $(BUILD)/$(if $(filter full,$(1)),dist,windows)/$(DIST_NAME)-windows-x64.zip

WINDOWS_FEATURES := --target-os=mingw32 --arch=x86_64 --cross-prefix=$(MINGW) \
	--pkg-config=$(PKG_CONFIG) --extra-cflags=-I../include --extra-ldflags=-static \
	--enable-zlib --enable-frei0r

WINDOWS_LIBRARIES_full := x264 dav1d freetype harfbuzz nv-codec-headers
WINDOWS_FEATURES_full := $(addprefix --enable-,libx264 libdav1d libfreetype libharfbuzz nvenc \
	mediafoundation) $(WINDOWS_FLAGS)

# Only what the unjag command asks for. The filters run as they ship, since libunjag is the same.
WINDOWS_FILTERS := concat convolution crop drawbox format fps frei0r idet loop lut2 metadata movie \
	overlay pad phase psnr reverse scale select setparams setpts setsar settb showinfo signalstats \
	split ssim tlut2 tpad xstack
WINDOWS_FEATURES_trimmed := --disable-everything --disable-autodetect --disable-network \
	--disable-avdevice --disable-swresample --disable-x86asm --optflags=-O0 --enable-w32threads \
	--enable-protocol=file,pipe --enable-filter=$(call commas,$(WINDOWS_FILTERS)) \
	--enable-decoder=ffvhuff,png,rawvideo,wrapped_avframe \
	--enable-encoder=ffvhuff,mjpeg,png,rawvideo,wrapped_avframe \
	--enable-demuxer=concat,image2,matroska,nut,rawvideo \
	--enable-muxer=image2,image2pipe,matroska,null,nut,rawvideo

.PHONY: windows test-windows windows-zip
windows: ## a zip for Windows, cross-built with MinGW-w64
	+@$(call cross_make,full) windows-zip

WINDOWS_TESTED ?= trimmed
WINDOWS_PYTHON ?= $(BUILD)/windows/python/python.exe

test-windows: $(BUILD)/bin/ffmpeg $(BUILD)/bin/unjag $(WINDOWS_PYTHON) ## the zip's tests, under Wine
	+@$(call cross_make,$(WINDOWS_TESTED)) windows-zip
	@JOBS=1 MINGW=$(MINGW) UNJAG_BUILD=$(call quote,$(abspath $(BUILD))) \
		UNJAG_WINDOWS_ZIP=$(call windows_zip,$(WINDOWS_TESTED)) \
		UNJAG_WINDOWS_PYTHON=$(call user_path,$(WINDOWS_PYTHON)) \
		scripts/run-tests.sh $(PYTHON) tests/test_windows.py $(TESTS)

# The oldest that the command supports. Without one, the tests that need it say that they skip.
# micromamba leaves a lib beside its Lib, and Wine would look in the wrong one.
$(BUILD)/windows/python/python.exe:
	@! command -v micromamba >/dev/null || { echo "GET  Python for Windows" && \
		CONDA_OVERRIDE_WIN=10 micromamba create --yes --quiet --prefix $(call quote,$(abspath $(@D))) \
		--platform win-64 --override-channels --channel conda-forge python=3.9 && rm -rf $(@D)/lib; }

WINDOWS_LINT_FLAGS = $(LIB_CFLAGS) -DDROP
$(BUILD)/lint/scripts/windows/launcher.c.ok: scripts/windows/launcher.c .clang-format .clang-tidy
	@echo "LINT $<"
	@clang-format --dry-run --Werror $<
	@$(MINGW)gcc $(WINDOWS_LINT_FLAGS) -O2 -Werror -S $< -o /dev/null
	@clang-tidy --quiet $< -- --target=$(MINGW:-=) $(WINDOWS_LINT_FLAGS) -fno-caret-diagnostics
	@mkdir -p $(@D) && touch $@

ifdef WINDOWS_KIND
WINDOWS_PREFIX := $(BUILD)/libraries
WINDOWS_LIBRARIES := $(WINDOWS_LIBRARIES_$(WINDOWS_KIND))
WINDOWS_BUILT := $(WINDOWS_LIBRARIES:%=$(WINDOWS_PREFIX)/%.built)

# In place of this system's own.
export PKG_CONFIG_LIBDIR := ../$(notdir $(WINDOWS_PREFIX))/lib/pkgconfig

$(WINDOWS_PREFIX)/fetched:
	@scripts/windows/fetch-libraries.sh $(call quote,$(FFMPEG_CACHE)) $(WINDOWS_LIBRARIES)
	@mkdir -p $(@D) && touch $@

$(WINDOWS_PREFIX)/harfbuzz.built: $(WINDOWS_PREFIX)/freetype.built
$(WINDOWS_PREFIX)/%.built: scripts/windows/build-library.sh | $(WINDOWS_PREFIX)/fetched
	@CROSS=$(MINGW) JOBS=$(JOBS) $< $* $(call quote,$(FFMPEG_CACHE))/$*/* $(WINDOWS_PREFIX)
	@touch $@

# A copy, since the rest of its folder is this system's.
FREI0R_HEADER ?= /usr/include/frei0r.h
$(BUILD)/include/frei0r.h: $(FREI0R_HEADER)
	@mkdir -p $(@D)
	@cp $< $@

$(FREI0R_OBJECTS): $(BUILD)/include/frei0r.h
$(FFMPEG_STATE)/configured: | $(WINDOWS_BUILT) $(BUILD)/include/frei0r.h
$(FFMPEG_STATE)/built: $(WINDOWS_BUILT)

$(STAGE)/unjag.dll: $(native_OBJECTS)
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(call link_shared,unjag_*) -Wl,--out-implib,$(@D)/libunjag.dll.a

$(STAGE)/drop.exe: LAUNCHER_FLAGS = -DDROP
$(STAGE)/unjag.exe $(STAGE)/drop.exe: scripts/windows/launcher.c src/unjag.h
	@mkdir -p $(@D)
	@echo "CC   $< ($(@F))"
	@$(CC) $(LIB_CFLAGS) $(LAUNCHER_FLAGS) -Os -static $< -o $@

windows-zip: $(FFMPEG_STATE)/built frei0r $(CHART) $(addprefix $(STAGE)/,unjag.dll unjag.exe drop.exe)
	@BUILD=$(BUILD) TREE=$(FFMPEG_TREE) CROSS=$(MINGW) CACHE=$(call quote,$(FFMPEG_CACHE)) \
		FFMPEG_SOURCE="$$($(FFMPEG_ORIGIN))" PYTHON=$(PYTHON) \
		scripts/windows/make-zip.sh $(ZIP) $(WINDOWS_LIBRARIES)
endif
