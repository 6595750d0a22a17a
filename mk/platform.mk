# What depends on the system that $(CC) compiles for. PLATFORM is its kind of binary: elf, macho or pe.

LIB_MACHINE := $(shell $(CC) -dumpmachine 2>/dev/null)
PLATFORM := $(strip $(if $(findstring -apple-,$(LIB_MACHINE)),macho, \
	$(if $(filter %-mingw32 %-windows-gnu,$(LIB_MACHINE)),pe,elf)))

# The flags $(1) if the compiler takes them, and else nothing.
if_accepted = $(shell $(CC) -Werror $(1) -S -xc - -o - </dev/null >/dev/null 2>&1 && echo $(1))

# The _elf, _macho or _pe form of a variable.
platform = $(call $(1)_$(PLATFORM),$(2))

EXE := $(if $(filter pe,$(PLATFORM)),.exe)
PLUGIN_SUFFIX := $(if $(filter pe,$(PLATFORM)),.dll,.so)
SHARED_SUFFIX := $(if $(filter macho,$(PLATFORM)),.dylib,$(PLUGIN_SUFFIX))

PIC_elf := -fPIC -fno-semantic-interposition

# Standard C has no M_PI.
FEATURES_pe := -D_USE_MATH_DEFINES

# Windows aligns the stack to 16 bytes, and GCC spills wider vectors as if it had aligned it further
# (its bug 54412). Clang does align it.
AVX_CFLAGS_pe = $(if $(findstring clang,$(shell $(CC) --version)),,-Wa$(comma)-muse-unaligned-vector-move)

# MinGW keeps sched_yield in a library of its own, whose DLL Windows lacks.
THREAD_LIBS := $(if $(filter pe,$(PLATFORM)),-lpthread)
STATIC_pe := -static

# $(1): pattern of the names to export
version_script = echo '{ global: $(1); local: *; };' >$(BUILD)/obj/$(@F).exports && \
	$(CC) -shared -Wl,--version-script=$(BUILD)/obj/$(@F).exports
shared_elf = $(version_script) -Wl,-z,defs,-z,relro,-z,now
shared_pe = $(version_script)
shared_macho = $(CC) -dynamiclib -Wl,-exported_symbol,'_$(1)'

# Links a shared object. $(1): pattern of the names to export
link_shared = $(call platform,shared,$(1)) $(CFLAGS) $(LDFLAGS) $(filter %.o %.a,$^) \
	-lm $(THREAD_LIBS) $(call platform,STATIC) -o $@
