# Plug-ins for hosts that are not patched. Each holds its own copy of the library.

FREI0R_NAMES := $(filter-out plugin,$(basename $(notdir $(wildcard src/frei0r/*.c))))
FREI0R_OBJECTS := $(patsubst %,$(BUILD)/obj/native/src/frei0r/%.o,plugin $(FREI0R_NAMES))
RGBA_OBJECTS := $(patsubst %.c,$(BUILD)/obj/native/%.o,$(wildcard src/rgba/*.c))

.PHONY: frei0r
frei0r: $(FREI0R_NAMES:%=$(BUILD)/lib/frei0r-1/unjag_%$(PLUGIN_SUFFIX)) ## the frei0r plug-ins alone

.SECONDARY: $(FREI0R_OBJECTS) $(RGBA_OBJECTS)
$(BUILD)/lib/frei0r-1/unjag_%$(PLUGIN_SUFFIX): $(BUILD)/obj/native/src/frei0r/%.o \
		$(BUILD)/obj/native/src/frei0r/plugin.o $(RGBA_OBJECTS) $(BUILD)/lib/libunjag.a
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(call link_shared,f0r_*) -pthread

# A system without frei0r's header still gets FFmpeg.
ifneq ($(shell $(CC) $(CPPFLAGS) -E -include frei0r.h -xc /dev/null >/dev/null 2>&1 && echo found),)
all: frei0r
endif
