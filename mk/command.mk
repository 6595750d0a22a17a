# The unjag command: its launcher, and the chart library that its reports carry.

# Debian's package, or the copy that `make dist` packs for systems that have none.
DYGRAPHS ?= $(patsubst %/,%,$(dir $(firstword \
	$(wildcard /usr/share/javascript/dygraphs/dygraph.min.js dygraphs/dygraph.min.js))))
CHART := $(if $(DYGRAPHS),$(addprefix $(BUILD)/share/unjag-chart/dygraph.min.,js css))

OLD_PYTHON := $(shell $(PYTHON) -c \
	'import sys; sys.version_info < (3, 9) and print("%d.%d" % sys.version_info[:2])' 2>/dev/null)
ifneq ($(and $(OLD_PYTHON),$(call goal,all demo test install deb)),)
$(warning the unjag command needs Python 3.9 or later, and $(PYTHON) is $(OLD_PYTHON); PYTHON= names another)
endif

# Relative where the build is in the checkout, so that the two can be moved together.
SCRIPTS_FROM_SHARE = [ "$$(cd -P $(BUILD)/.. && pwd)" = "$$(pwd -P)" ] && echo ../../scripts || \
	echo "$$(pwd -P)/scripts"

$(BUILD)/bin/unjag: scripts/unjag.sh src/unjag.h | $(CHART)
	@mkdir -p $(@D) $(BUILD)/share
	@rm -f $(BUILD)/share/unjag && ln -s "$$($(SCRIPTS_FROM_SHARE))" $(BUILD)/share/unjag
	@sed 's|@FFMPEG@|ffmpeg|; s|@VERSION@|$(LIB_VERSION)|' $< >$@ && chmod +x $@

$(CHART): $(BUILD)/share/unjag-chart/%: $(DYGRAPHS)/%
	@mkdir -p $(@D)
	@cp $< $@
