# libunjag and its test programs. They are built four ways, each in a folder of $(BUILD)/obj:
# native, which ships; sanitize, under AddressSanitizer and UBSan; thread, under ThreadSanitizer;
# and neon, for qemu-user.

BUILD ?= build
CFLAGS ?= -O3 -g
CROSS_CC ?= aarch64-linux-gnu-gcc

LIB_VERSION := $(shell sed -n 's/.*define UNJAG_VERSION "\(.*\)"/\1/p' src/unjag.h)

# A fused multiply-add rounds once, so it would give other bytes on machines that have one.
LIB_CFLAGS := -std=c11 -D_DEFAULT_SOURCE -Isrc -Wall -Wextra -ffp-contract=off -fno-math-errno
LIB_CFLAGS += $(call platform,FEATURES)

ISA_CFLAGS_avx2 := -mavx2 -mbmi -mbmi2 -mlzcnt -mpopcnt $(call platform,AVX_CFLAGS)
ISA_CFLAGS_avx512 := $(ISA_CFLAGS_avx2) -mavx512f -mavx512bw -mavx512dq -mavx512vl
ISA_CFLAGS_neon :=

ISAS := $(if $(filter x86_64-% amd64-%,$(LIB_MACHINE)),avx2 avx512) \
        $(if $(filter aarch64-% arm64-%,$(LIB_MACHINE)),neon)

# The single-frame kernels have long chains of dependent operations, which GCC interleaves on x86
# only when asked. With the 16 registers of AVX2, that spills more than it gains, except in dlaa.
SCHEDULE := $(call if_accepted,-fschedule-insns -fsched-pressure)
$(BUILD)/obj/native/src/spatial/dlaa_vec.avx2.o: LIB_CFLAGS += $(SCHEDULE)
$(BUILD)/obj/native/src/spatial/%.avx512.o: LIB_CFLAGS += $(SCHEDULE)

LIB_HEADERS := $(wildcard src/unjag*.h)
LIB_VEC_SOURCES := $(wildcard src/*/*_vec.c)
LIB_SOURCES := $(filter-out $(LIB_VEC_SOURCES) src/frei0r/% src/obs/% src/rgba/%, \
	$(wildcard src/*/*.c))

# $(1): way, $(2): instruction set
define LIB_ISA_RULES
$(1)_OBJECTS += $$(LIB_VEC_SOURCES:%.c=$$(BUILD)/obj/$(1)/%.$(2).o)
$$(BUILD)/obj/$(1)/%.$(2).o: %.c mk/library.mk
	@mkdir -p $$(@D)
	@echo "CC   $$< ($(1), $(2))"
	@$$($(1)_CC) $$(LIB_CFLAGS) $$(ISA_CFLAGS_$(2)) $$($(1)_FLAGS) -MMD -MP -c $$< -o $$@
endef

# $(1): way, $(2): folder of tests/
define LIB_TEST_RULES
$$(BUILD)/obj/$(1)/test-$(2)$$(EXE): $$($(1)_OBJECTS) \
		$$(patsubst %.c,$$(BUILD)/obj/$(1)/%.o,$$(wildcard tests/$(2)/*.c tests/support/*.c))
	@echo "LINK $$@"
	@$$($(1)_CC) $$($(1)_FLAGS) $$^ $$($(1)_LDFLAGS) -lm -pthread -o $$@
library-tests: $$(BUILD)/obj/$(1)/test-$(2)$$(EXE)
endef

# $(1): way, $(2): its test programs
define LIB_RULES
$(1)_OBJECTS := $$(LIB_SOURCES:%.c=$$(BUILD)/obj/$(1)/%.o)
$$(foreach isa,$$($(1)_ISAS),$$(eval $$(call LIB_ISA_RULES,$(1),$$(isa))))
$$(foreach program,$(2),$$(eval $$(call LIB_TEST_RULES,$(1),$$(program))))
$$(BUILD)/obj/$(1)/%.o: %.c mk/library.mk
	@mkdir -p $$(@D)
	@echo "CC   $$< ($(1))"
	@$$($(1)_CC) $$(LIB_CFLAGS) $$($(1)_FLAGS) -MMD -MP -c $$< -o $$@
-include $$(wildcard $$(BUILD)/obj/$(1)/*/*/*.d)
endef

.PHONY: library library-tests
LIBRARY := $(BUILD)/lib/libunjag.a $(LIB_HEADERS:src/%=$(BUILD)/include/%) \
           $(BUILD)/lib/pkgconfig/unjag.pc
library: $(LIBRARY)

native_CC = $(CC)
native_ISAS = $(ISAS)
native_FLAGS = $(CPPFLAGS) $(CFLAGS) $(call platform,PIC)
native_LDFLAGS = $(LDFLAGS) $(call platform,STATIC)
$(eval $(call LIB_RULES,native,lib checkasm))

sanitize_CC = $(CC)
sanitize_ISAS = $(ISAS)
sanitize_FLAGS = -O1 -g1 -DUJ_CHECKED -fsanitize=address,undefined -fno-sanitize-recover=all
$(eval $(call LIB_RULES,sanitize,lib checkasm))

thread_CC = $(CC)
thread_ISAS = $(ISAS)
thread_FLAGS = -O1 -g1 -fsanitize=thread
$(eval $(call LIB_RULES,thread,lib))

ifneq ($(shell command -v $(CROSS_CC)),)
neon_CC = $(CROSS_CC)
neon_ISAS = neon
neon_FLAGS = -O2 -DUJ_CHECKED
neon_LDFLAGS = -static
$(eval $(call LIB_RULES,neon,lib checkasm))
endif

$(BUILD)/lib/libunjag.a: $(native_OBJECTS)
	@mkdir -p $(@D)
	@echo "AR   $@"
	@rm -f $@ && $(AR) rcs $@ $^

# FFmpeg's side sees these copies and no other header of the library.
$(BUILD)/include/%.h: src/%.h
	@mkdir -p $(@D)
	@cp $< $@

# Paths are relative to FFmpeg's tree beside lib/: its configure cannot take one with a space.
$(BUILD)/lib/pkgconfig/unjag.pc: mk/library.mk
	@mkdir -p $(@D)
	@printf '%s\n' 'Name: unjag' 'Description: Anti-aliasing for recorded video' \
		'Version: $(LIB_VERSION)' 'Cflags: -I../include' 'Libs: -L../lib -lunjag $(strip -lm $(THREAD_LIBS))' >$@
