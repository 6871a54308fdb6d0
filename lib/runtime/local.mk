lib_libcore_la_SOURCES += \
    lib/runtime/choice.h \
    lib/runtime/engine_setup.h \
    lib/runtime/runtime.h
