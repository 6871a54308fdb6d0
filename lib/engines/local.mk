lib_libcore_la_SOURCES += \
    lib/engines/engine.h
