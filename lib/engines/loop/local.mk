lib_libcore_la_SOURCES += \
    lib/engines/loop/loop.c \
    lib/engines/loop/loop.h \
    lib/engines/loop/loop_points.c \
    lib/engines/loop/loop_points.h
