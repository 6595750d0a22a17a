# What leaves the checkout: installed files, the source tarball, the Debian package and the patches.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
FREI0RDIR ?= $(PREFIX)/lib/frei0r-1

# Raise this only for a change that breaks programs already linked.
ABI := 0
SONAME := $(if $(filter macho,$(PLATFORM)),libunjag.$(ABI).dylib,libunjag.so.$(ABI))
SONAME_FLAGS_elf = -Wl,-soname,$(SONAME)
SONAME_FLAGS_macho = -install_name $(call user_path,$(LIBDIR)/$(SONAME)) -current_version $(LIB_VERSION)

# Not in $(BUILD)/lib, where FFmpeg would link the shared library and so depend on this folder.
STAGE := $(BUILD)/stage
STAGED_LIBRARY := $(LIBRARY) $(STAGE)/libunjag.a $(STAGE)/libunjag$(SHARED_SUFFIX)
STAGED := $(STAGED_LIBRARY) all $(STAGE)/unjag.1

# A Mach-O library holds the path that it is installed at.
$(STAGE)/libunjag$(SHARED_SUFFIX): $(native_OBJECTS) \
		$(if $(filter macho,$(PLATFORM)),$(call changed,$(STAGE)/libdir,$(LIBDIR)))
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(call link_shared,unjag_*) $(call platform,SONAME_FLAGS)
	@$(call remember,$(STAGE)/libdir,$(LIBDIR))

# As one object, so that the names its parts share can be hidden from the program. Without objcopy
# they stay in sight, and all start with uj_.
OBJCOPY ?= objcopy
CAN_HIDE = $(and $(filter elf,$(PLATFORM)),$(shell command -v $(OBJCOPY)))
$(STAGE)/libunjag.a: $(native_OBJECTS)
	@mkdir -p $(@D)
	@echo "AR   $@"
	@$(if $(CAN_HIDE),$(CC) -r -nostdlib $^ -o $(@:.a=.o) && \
		$(OBJCOPY) --wildcard --keep-global-symbol='unjag_*' $(@:.a=.o))
	@rm -f $@ && $(AR) rcs $@ $(if $(CAN_HIDE),$(@:.a=.o),$^)

$(STAGE)/unjag.1: scripts/manpage.py $(wildcard scripts/unjag/*.py)
	@mkdir -p $(@D)
	@$(PYTHON) -B scripts/manpage.py $(LIB_VERSION) >$@

INSTALL_SETTINGS = BUILD=$(BUILD) VERSION=$(LIB_VERSION) SONAME=$(SONAME) \
	$(foreach name,DESTDIR PREFIX LIBDIR FREI0RDIR SHOTCUTDIR,$(name)=$(call user_path,$($(name))))

.PHONY: install install-library install-frei0r uninstall dist deb patches
install: $(STAGED) ## install everything; PREFIX= and DESTDIR= say where
	@$(INSTALL_SETTINGS) scripts/install.sh add library frei0r programs

install-library: $(STAGED_LIBRARY) ## install libunjag alone
	@$(INSTALL_SETTINGS) scripts/install.sh add library

install-frei0r: frei0r ## install the frei0r plug-ins alone, with the editors' menu entries
	@$(INSTALL_SETTINGS) scripts/install.sh add frei0r

uninstall: ## remove what the install targets put there
	@$(INSTALL_SETTINGS) scripts/install.sh remove library frei0r programs

DIST_NAME := unjag-$(LIB_VERSION)
DIST_FILES := $(wildcard .ci .clang-format .clang-tidy .flake8 .gitignore LICENSE Makefile *.md \
	*.ini *.toml docs examples libavfilter-patches mk scripts src tests)

dist: $(CHART) ## a source tarball
	@mkdir -p $(BUILD)/dist
	@tar --create --xz --file $(BUILD)/dist/$(DIST_NAME).tar.xz \
		--transform 's|^unjag-chart|dygraphs|S;s|^|$(DIST_NAME)/|S' \
		--sort=name --owner=0 --group=0 --numeric-owner --mode=go-w \
		--exclude=__pycache__ --exclude='.*_cache' $(DIST_FILES) \
		$(if $(CHART),--directory $(BUILD)/share unjag-chart)
	@echo "DONE $(BUILD)/dist/$(DIST_NAME).tar.xz"

deb: $(STAGED) ## a Debian package of what make install installs
	@$(INSTALL_SETTINGS) scripts/make-deb.sh

patches: $(BUILD)/bin/ffmpeg ## for each series of FFmpeg, patches that git am takes
	@for series in $(SERIES); do \
		from=$$(scripts/fetch-ffmpeg.sh $$series $(call quote,$(FFMPEG_CACHE))) && \
		PYTHON=$(PYTHON) scripts/make-patches.sh "$$from" $< $(BUILD)/patches/ffmpeg-$$series || \
		exit; \
	done
