# Scenes, configs and the saved state; the fuzzers; the Debian package.

lib_libcore_la_SOURCES += \
    lib/control/blend.c lib/control/blend.h \
    lib/control/morph.c lib/control/morph.h \
    lib/control/scenes.c lib/control/scenes.h \
    lib/control/snapshot.c lib/control/snapshot.h \
    lib/control/transition.c lib/control/transition.h

UNIT_TESTS += tests/unit/control/test_scenes
