# Every C file is checked on its own and leaves a stamp, so checks run side by side and a second
# run looks only at what changed.

C_FILES := $(shell find $(wildcard src libavfilter-patches tests examples scripts) -name '*.[ch]')
SHELL_FILES := $(wildcard scripts/*.sh scripts/*/*.sh tests/*.sh .ci/run)
PYTHON_SOURCES := $(wildcard scripts/*.py scripts/*/*.py)
LINT_CONFIG := .clang-format .clang-tidy mk/lint.mk $(filter %.h,$(C_FILES))

lint_stamps = $(patsubst %,$(BUILD)/lint/%.ok,$(1))

.PHONY: lint lint-c lint-shell lint-python
lint: lint-c lint-shell lint-python ## format, static analysis and warnings; FILES= picks C files
lint-c: $(call lint_stamps,$(or $(FILES),$(C_FILES)))

lint-shell:
	shellcheck --external-sources --source-path=SCRIPTDIR $(SHELL_FILES)

lint-python:
	$(PYTHON) -m flake8 $(wildcard scripts tests)
	$(if $(PYTHON_SOURCES),$(PYTHON) -m mypy --strict --cache-dir $(BUILD)/lint/mypy $(PYTHON_SOURCES))

LINT_CFLAGS = $(LIB_CFLAGS)

# FFmpeg's headers are system headers here, since their warnings are not ours to mend. Its callbacks
# have fixed parameters, and its option tables leave out their last members.
LINT_WITH_FFMPEG := $(call lint_stamps,$(filter libavfilter-patches/% tests/api/%,$(C_FILES)))
$(LINT_WITH_FFMPEG): | $(FFMPEG_STATE)/configured
$(LINT_WITH_FFMPEG): LINT_CFLAGS = -std=c17 -D_DEFAULT_SOURCE -Isrc -Wall -Wextra \
	-Wno-unused-parameter -Wno-missing-field-initializers \
	-isystem $(FFMPEG_TREE) -isystem $(FFMPEG_TREE)/libavfilter
$(call lint_stamps,libavfilter-patches/%): LINT_DEFINES = -DHAVE_AV_CONFIG_H

# $(1): more flags. Some warnings come only from the optimizer.
define lint_c
	@$(CC) $(LINT_CFLAGS) $(LINT_DEFINES) $(1) -O2 -Werror -S $< -o /dev/null
	@clang-tidy --quiet $< -- $(LINT_CFLAGS) $(LINT_DEFINES) $(1) -fno-caret-diagnostics

endef

$(BUILD)/lint/%.ok: % $(LINT_CONFIG)
	@echo "LINT $<"
	@clang-format --dry-run --Werror $<
	$(if $(filter %_vec.c,$<),$(foreach isa,$(ISAS),$(call lint_c,$(ISA_CFLAGS_$(isa)))), \
		$(if $(filter %.c,$<),$(call lint_c)))
	@mkdir -p $(@D) && touch $@
