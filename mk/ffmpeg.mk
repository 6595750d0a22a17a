# FFmpeg with our filters: fetched, copied to a tree in $(BUILD), configured and built there.

FFMPEG_VERSION ?= 9.0
FFMPEG_CACHE ?= $(BUILD)/downloads

# Each encoder whose library is here, and as new as every supported FFmpeg asks. configure looks for
# the headers of VAAPI and NVENC by itself.
PKG_CONFIG ?= pkg-config
if_installed = $(shell $(PKG_CONFIG) --exists '$(2)' 2>/dev/null && echo --enable-$(1))
FFMPEG_ENCODERS ?= $(call if_installed,libx265,x265 >= 2.0) \
	$(call if_installed,libsvtav1,SvtAv1Enc >= 0.9.0) \
	$(call if_installed,libvpx,vpx >= 1.4.0) $(call if_installed,libopus,opus >= 1.0.3)

FFMPEG_FEATURES ?= --enable-libx264 $(call if_installed,libdav1d,dav1d >= 1.0.0) --enable-zlib \
	--enable-libfreetype --enable-libharfbuzz --enable-libfontconfig $(FFMPEG_ENCODERS)

FFMPEG_TREE := $(BUILD)/ffmpeg-$(if $(FFMPEG_SRC),own,$(FFMPEG_VERSION))
FFMPEG_HOME := $(BUILD)
FFMPEG_STATE := $(FFMPEG_TREE)/.unjag
FFMPEG_OPTIONS := --enable-gpl --enable-libunjag $(FFMPEG_FEATURES) \
	--disable-debug --disable-doc --disable-ffplay $(FFMPEG_FLAGS)
FILTER_SOURCES := $(sort $(wildcard libavfilter-patches/*.[ch]))

ifdef FFMPEG_SRC
FFMPEG_ORIGIN := echo $(call user_path,$(FFMPEG_SRC))
FFMPEG_EDITED := $(shell find -H "$$($(FFMPEG_ORIGIN))" -name .git -prune -o \
	-newer $(FFMPEG_STATE)/source -print 2>/dev/null | head -n 1)
else
FFMPEG_ORIGIN := scripts/fetch-ffmpeg.sh $(FFMPEG_VERSION) $(call quote,$(FFMPEG_CACHE))
endif

$(FFMPEG_STATE)/source: $(call changed,$(FFMPEG_STATE)/source,$(FFMPEG_SRC)) \
		$(if $(FFMPEG_EDITED),FORCE)
	@from=$$($(FFMPEG_ORIGIN)) && scripts/unpack-ffmpeg.sh "$$from" $(FFMPEG_TREE)
	@mkdir -p $(@D) && $(call remember,$@,$(FFMPEG_SRC))

# FFMPEG_ONLY_FOR lists files, and FFmpeg then has only the components that they name. It is there
# to be tested, so it is compiled with less care for speed.
ifdef FFMPEG_ONLY_FOR
FFMPEG_OPTIONS += --optflags=-O1
FFMPEG_COMPONENTS := $(FFMPEG_STATE)/components
unexport FFMPEG_ONLY_FOR
$(FFMPEG_COMPONENTS): $(FFMPEG_STATE)/source $(wildcard $(FFMPEG_ONLY_FOR)) scripts/name-components.sh
	@scripts/name-components.sh $(FFMPEG_TREE) $(wildcard $(FFMPEG_ONLY_FOR))
endif

$(FFMPEG_STATE)/configured: $(FFMPEG_STATE)/source $(FFMPEG_COMPONENTS) \
		$(call changed,$(FFMPEG_STATE)/configured,$(FFMPEG_OPTIONS)) | $(LIBRARY)
	@rm -f $@
	@scripts/configure-ffmpeg.sh $(FFMPEG_TREE) $(FFMPEG_COMPONENTS:%=$$(cat %)) $(FFMPEG_OPTIONS)
	@$(call remember,$@,$(FFMPEG_OPTIONS))

$(FFMPEG_STATE)/built: $(FFMPEG_STATE)/configured $(LIBRARY) $(FILTER_SOURCES) \
		scripts/register-filters.sh $(call changed,$(FFMPEG_STATE)/built,$(FILTER_SOURCES))
	@scripts/build-ffmpeg.sh $(FFMPEG_TREE) $(JOBS)
	@$(call remember,$@,$(FILTER_SOURCES))

# cp -f replaces a program that is running.
$(FFMPEG_HOME)/bin/ffmpeg: $(FFMPEG_STATE)/built \
		$(call changed,$(FFMPEG_HOME)/ffmpeg.from,$(FFMPEG_TREE))
	@mkdir -p $(@D)
	@cp -f $(FFMPEG_TREE)/ffprobe $(FFMPEG_TREE)/ffmpeg $(@D)
	@$(call remember,$(FFMPEG_HOME)/ffmpeg.from,$(FFMPEG_TREE))
	@echo "DONE $@"
