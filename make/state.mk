# The programs' side of configs and the saved state; the fuzzers; the Debian package.

texture_SOURCES += clients/texture/render_config.c clients/texture/render_config.h

if PROGRAMS
textured_SOURCES += \
    daemon/config.c daemon/config.h \
    daemon/config_check.c daemon/config_check.h \
    daemon/state.c daemon/state.h \
    daemon/state_files.c daemon/state_files.h

examplesdir = $(docdir)/examples
gardendir = $(examplesdir)/garden
hearthdir = $(examplesdir)/hearth
dist_doc_DATA += docs/configuration.md
dist_examples_DATA = config/textured.yaml
dist_examples_SCRIPTS = config/examples/make-sounds
dist_garden_DATA = config/examples/garden/textured.yaml config/examples/garden/weather.score
dist_hearth_DATA = config/examples/hearth/textured.yaml config/examples/hearth/night.score

# The system's config is the user's once they have edited it.
system_config = $(DESTDIR)$(sysconfdir)/textured/textured.yaml

install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(sysconfdir)/textured'
	test -e '$(system_config)' || $(INSTALL_DATA) $(srcdir)/config/textured.yaml '$(system_config)'

uninstall-local:
	! cmp -s $(srcdir)/config/textured.yaml '$(system_config)' || rm '$(system_config)'
endif

tests_unit_libsupport_la_SOURCES += tests/unit/support/configs.c tests/unit/support/configs.h
UNIT_TESTS += \
    tests/unit/config/test_config \
    tests/unit/config/test_saved_state \
    tests/unit/control/test_scenes
EXTRA_DIST += \
    tests/samples/config-1.yaml tests/samples/state-1.yaml \
    tests/system/test_config.py tests/system/test_state.py

# The fuzzers. Only the parsers and what they lean on are compiled again, with coverage and the
# sanitizers; the rest comes from the ordinary build, which keeps a run short enough for CI.
FUZZ_CC = clang
FUZZ_FLAGS = -std=c11 -O1 -g -pthread -fsanitize=address,undefined -fno-sanitize-recover=all
fuzz_targets = config framing labels model packet pattern score
fuzz_sources = \
    daemon/osc/framing.c daemon/osc/packet.c \
    lib/base/name.c lib/base/text.c lib/base/value.c \
    lib/config/apply.c lib/config/config.c lib/config/keys.c lib/config/names.c \
    lib/config/saved_state.c lib/config/values.c \
    lib/control/arguments.c lib/control/line.c lib/control/pattern.c \
    lib/control/scenes/snapshot.c lib/control/score.c lib/control/table.c \
    lib/corpus/labels.c lib/corpus/marks.c \
    lib/yaml/habits.c lib/yaml/node.c lib/yaml/parse.c lib/yaml/write.c \
    lib/engines/statistical/model_file.c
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

EXTRA_DIST += scripts/fuzz tests/fuzz

EXTRA_DIST += \
    debian/changelog debian/control debian/copyright debian/rules debian/source/format \
    debian/libtextured-dev.install debian/libtextured0.install debian/textured.install \
    debian/not-installed debian/textured.prerm
