# The filter for OBS Studio, which holds its own copy of the library, and the program that tests it.

# The warnings of its headers are not ours to mend.
libobs = $(shell pkg-config $(1) libobs 2>/dev/null)
OBS_CFLAGS = $(patsubst -I%,-isystem %,$(call libobs,--cflags))
OBS_LIBS = $(call libobs,--libs) -pthread

OBS_PLUGIN := $(BUILD)/lib/obs-plugins/unjag.so
OBS_TEST := $(BUILD)/obj/native/test-obs
obs_objects = $(patsubst %.c,$(BUILD)/obj/native/%.o,$(wildcard $(1)/obs/*.c))
OBS_OBJECTS := $(call obs_objects,src) $(call obs_objects,tests)

$(OBS_OBJECTS) $(call lint_stamps,src/obs/% tests/obs/%): LIB_CFLAGS += $(OBS_CFLAGS)
$(OBS_OBJECTS): | need-libobs

.PHONY: obs install-obs uninstall-obs need-libobs
need-libobs:
	@pkg-config --atleast-version=28 libobs || { \
		echo "This needs pkg-config, and the headers of libobs 28 or later (Debian's libobs-dev)."; \
		exit 1; } >&2

obs: $(OBS_PLUGIN) ## the filter for OBS Studio

$(OBS_PLUGIN): $(call obs_objects,src) $(RGBA_OBJECTS) $(BUILD)/lib/libunjag.a
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(call link_shared,obs_module_*) $(OBS_LIBS)

# OBS looks beside its own plug-ins, and in each user's settings. It knows nothing of PREFIX.
OBS_USER_DIR = $(or $(XDG_CONFIG_HOME),$(HOME)/.config)/obs-studio/plugins/unjag/bin/$(shell getconf LONG_BIT)bit
OBS_SYSTEM_DIR = $(or $(call libobs,--variable=libdir),/usr/lib)/obs-plugins
OBSDIR ?= $(if $(DESTDIR)$(filter 0,$(shell id -u)),$(OBS_SYSTEM_DIR),$(OBS_USER_DIR))
OBS_TARGET = $(if $(DESTDIR),$(call user_path,$(DESTDIR)))$(call user_path,$(OBSDIR))

# A running OBS keeps the file that it has loaded, so long as that is not written over.
install-obs: $(OBS_PLUGIN) ## install it for this user, or as root for all; OBSDIR= says where else
	@umask 022 && mkdir -p $(OBS_TARGET) && rm -f $(OBS_TARGET)/unjag.so && \
		cat $< >$(OBS_TARGET)/unjag.so
	@echo DONE installed $(OBS_TARGET)/unjag.so

uninstall-obs: ## remove what install-obs put there
	@rm -f $(OBS_TARGET)/unjag.so

$(OBS_TEST): $(call obs_objects,tests) $(BUILD)/obj/native/tests/support/harness.o \
		$(BUILD)/lib/libunjag.a
	@echo "LINK $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(OBS_LIBS) -lX11 -lm -o $@
