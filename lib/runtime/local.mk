lib_libcore_la_SOURCES += \
    lib/runtime/auto_engine.c \
    lib/runtime/auto_engine.h \
    lib/runtime/choice.h \
    lib/runtime/engine_setup.h \
    lib/runtime/input_history.c \
    lib/runtime/input_history.h \
    lib/runtime/runtime.h \
    lib/runtime/separation.c \
    lib/runtime/separation.h
