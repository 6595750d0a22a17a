# Installs the packages that the goals need. The stamps are included as makefiles, so make brings
# them up to date before anything else and then starts again, now able to see the compilers.

GOALS := $(or $(MAKECMDGOALS),all)
goal = $(filter $(1),$(GOALS))

PACKAGE_GROUPS := \
	$(if $(filter-out help clean distclean uninstall uninstall-obs dist,$(GOALS)),library) \
	$(if $(call goal,lint deb frei0r install-frei0r),frei0r) \
	$(if $(call goal,lint obs install-obs),obs) \
	$(if $(call goal,all demo bench test lint install deb patches mpv test-releases checksums),ffmpeg) \
	$(if $(call goal,footage score),ffmpeg) \
	$(if $(call goal,train train-%),ffmpeg train $(if $(TRAIN_SOURCES),,footage)) \
	$(if $(call goal,all demo test install deb dist),chart) \
	$(if $(call goal,test test-releases checksums),test) \
	$(if $(and $(call goal,test),$(filter all,$(PACKAGES))),ci) \
	$(if $(call goal,windows test-windows),ffmpeg frei0r chart mingw) $(call goal,windows) \
	$(if $(call goal,test-windows),test wine) $(if $(call goal,lint),mingw) \
	$(call goal,lint deb patches mpv footage)

DRY_RUN := $(findstring n,$(filter-out -%,$(firstword $(MAKEFLAGS))))

ifneq ($(and $(strip $(PACKAGE_GROUPS)),$(if $(DRY_RUN),,1),$(filter-out no,$(or $(PACKAGES),yes))),)
PACKAGE_STAMP := $(BUILD)/packages/$(subst $() ,-,$(strip $(PACKAGE_GROUPS)))
include $(PACKAGE_STAMP)

$(PACKAGE_STAMP): scripts/packages.txt
	@scripts/install-packages.sh $(PACKAGE_GROUPS)
	@mkdir -p $(@D) && touch $@
endif

.PHONY: packages
packages: ## only install packages: those of the targets in GOALS=
	@:
