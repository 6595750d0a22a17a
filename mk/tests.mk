# tests/api: a program on FFmpeg's libraries. Sanitized builds of the library and of our filters come
# first on its command line, so the linker never takes the plain ones from the archives.

API_TEST := $(BUILD)/obj/api/test-api
API_FOLDER := $(BUILD)/obj/api/$(notdir $(FFMPEG_TREE))
API_OBJECTS := $(patsubst %.c,$(API_FOLDER)/%.o, \
	$(wildcard tests/api/*.c tests/support/*.c libavfilter-patches/*.c))
API_ARCHIVES := $(foreach name,avfilter avformat avcodec swscale swresample avutil, \
	$(FFMPEG_TREE)/lib$(name)/lib$(name).a)
API_SYSTEM_LIBS = $(filter-out -L../lib -lunjag, \
	$(shell sed -n 's/^EXTRALIBS[-a-z]*=//p' $(FFMPEG_TREE)/ffbuild/config.mak))

$(API_FOLDER)/libavfilter-patches/%.o: API_DEFINES = -DHAVE_AV_CONFIG_H
$(API_FOLDER)/%.o: %.c mk/tests.mk $(FFMPEG_STATE)/configured
	@mkdir -p $(@D)
	@echo "CC   $< (api)"
	@$(CC) -std=c17 -D_DEFAULT_SOURCE $(API_DEFINES) -Isrc -isystem $(FFMPEG_TREE) \
		-isystem $(FFMPEG_TREE)/libavfilter $(sanitize_FLAGS) -MMD -MP -c $< -o $@
-include $(wildcard $(API_FOLDER)/*/*.d $(API_FOLDER)/*/*/*.d)

$(API_TEST): $(API_OBJECTS) $(sanitize_OBJECTS) $(BUILD)/bin/ffmpeg
	@echo "LINK $@"
	@$(CC) $(sanitize_FLAGS) -Wl,--wrap=posix_memalign,--wrap=realloc $(filter %.o,$^) \
		$(wildcard $(API_ARCHIVES)) $(API_SYSTEM_LIBS) -o $@

.PHONY: api-tests
api-tests: $(API_TEST)
test: api-tests

.PHONY: checksums
checksums: $(BUILD)/bin/ffmpeg ## rewrite tests/checksums from the present output
	@UNJAG_BUILD=$(call quote,$(abspath $(BUILD))) UNJAG_WRITE_CHECKSUMS=1 \
		$(PYTHON) -m pytest -q tests/test_checksums.py
