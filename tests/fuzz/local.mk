# The fuzzers. Only the parsers and what they lean on are compiled again, with coverage and the
# sanitizers; the rest comes from the ordinary build, which keeps a run short enough for CI.
FUZZ_CC = clang
FUZZ_FLAGS = -std=c11 -O1 -g -pthread -fsanitize=address,undefined -fno-sanitize-recover=all
fuzz_targets = config framing labels model packet pattern score sound
fuzz_sources = \
    daemon/osc/framing.c daemon/osc/packet.c \
    lib/io/table_rows.c lib/base/name.c lib/base/quantity.c lib/base/text.c lib/base/value.c \
    lib/config/apply.c lib/config/config.c lib/config/keys.c lib/config/names.c \
    lib/config/saved_state.c lib/config/values.c \
    lib/control/address/arguments.c lib/control/address/text_message.c lib/control/address/pattern.c \
    lib/control/address/typed_values.c lib/control/score/rows.c \
    lib/control/scene/snapshot.c lib/control/score/score.c lib/control/address/table.c \
    lib/io/channel_map.c lib/io/chunks.c lib/io/marker_list.c lib/io/source_search.c \
    lib/io/byte_range.c lib/io/decode/sndfile_decoder.c lib/io/decode/stream_chain.c \
    lib/io/markers/cue_sheet.c lib/io/markers/embedded.c lib/io/markers/labels.c \
    lib/io/markers/table.c \
    lib/yaml/fixups.c lib/yaml/node.c lib/yaml/parse.c lib/yaml/write.c \
    lib/engines/statistical/model/model_file.c
fuzz_objects = $(fuzz_sources:%.c=fuzz/objects/%.o)

fuzz/objects/%.o: %.c
	$(AM_V_CC)$(MKDIR_P) $(@D) && $(FUZZ_CC) $(DEFS) $(AM_CPPFLAGS) $(FUZZ_FLAGS) \
	    -fsanitize=fuzzer-no-link -MMD -MP -c $< -o $@

$(fuzz_targets:%=fuzz/%): fuzz/%: fuzz/objects/tests/fuzz/%.o $(fuzz_objects) lib/libcore.la
	$(AM_V_CCLD)$(FUZZ_CC) $(FUZZ_FLAGS) -fsanitize=fuzzer $< $(fuzz_objects) \
	    lib/.libs/libcore.a $(CORE_LIBS) $(LIBLO_LIBS) -o $@

-include $(fuzz_objects:.o=.d) $(fuzz_targets:%=fuzz/objects/tests/fuzz/%.d)

clean-local:
	rm -rf fuzz
