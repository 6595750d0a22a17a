# `make help` lists the targets; docs/building.md explains them and the variables.

-include config.mk

BUILD ?= build
ifndef JOBS
JOBS := $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN 2>/dev/null || echo 1)
endif
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

MAKEFLAGS += --no-builtin-rules $(if $(filter 0,$(MAKELEVEL)),-j$(JOBS))
export MAKE
.DELETE_ON_ERROR:
.PHONY: all test clean distclean help FORCE

comma := ,
commas = $(subst $() ,$(comma),$(1))

# For the shell, whatever the text holds.
quote = '$(subst ','\'',$(1))'

# Not every shell expands the tilde of IN=~/clip.mp4.
user_path = $(if $(filter ~/%,$(firstword $(1))),"$$HOME"/$(call quote,$(subst ^~/,,^$(1))),$(call quote,$(1)))

# A step that depends on settings writes them to a file with `remember`, and lists `changed` among
# its prerequisites to run again when they differ. $(1): file, $(2): settings
print = printf '%s\n' $(call quote,$(strip $(1)))
remember = $(call print,$(2)) >$(1)
changed = $(shell $(call print,$(2)) | cmp -s - $(1) || echo FORCE)

all: ## build/bin/ffmpeg, ffprobe and unjag, and the frei0r plug-ins

include mk/packages.mk
include mk/platform.mk
include mk/library.mk
include mk/ffmpeg.mk
include mk/command.mk
include mk/releases.mk
include mk/mpv.mk
include mk/demo.mk
include mk/footage.mk
include mk/train.mk
include mk/frei0r.mk
include mk/install.mk
include mk/windows.mk
include mk/lint.mk
include mk/obs.mk
-include mk/tests.mk

all: $(BUILD)/bin/ffmpeg $(BUILD)/bin/unjag

test: all library-tests ## every test; TESTS= gives pytest other arguments
	@JOBS=$(JOBS) UNJAG_BUILD=$(call quote,$(abspath $(BUILD))) \
		scripts/run-tests.sh $(PYTHON) $(or $(TESTS),tests)

clean: ## remove what was built, but keep FFmpeg's tree and the downloads
	rm -rf $(addprefix $(BUILD)/,bin demo include lib lint obj packages patches share stage)

distclean: ## remove all of build/
	rm -rf $(BUILD)

help: ## this list
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1|/p' Makefile mk/*.mk | \
		awk -F '|' '{ printf "make %-16s %s\n", $$1, $$2 }'
