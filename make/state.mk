# The programs' side of configs and the saved state.

texture_SOURCES += clients/texture/render_config.c clients/texture/render_config.h

if PROGRAMS
textured_SOURCES += \
    daemon/config.c daemon/config.h \
    daemon/config_check.c daemon/config_check.h \
    daemon/state.c daemon/state.h \
    daemon/state_files.c daemon/state_files.h

dist_doc_DATA += docs/configuration.md
endif

tests_unit_libsupport_la_SOURCES += tests/unit/support/configs.c tests/unit/support/configs.h
UNIT_TESTS += \
    tests/unit/config/test_config \
    tests/unit/config/test_saved_state \
    tests/unit/control/test_scenes
EXTRA_DIST += \
    tests/samples/config-1.yaml tests/samples/state-1.yaml \
    tests/system/test_config.py tests/system/test_state.py
