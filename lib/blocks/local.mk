lib_libcore_la_SOURCES += \
    lib/blocks/pool.c \
    lib/blocks/pool.h \
    lib/blocks/replay.c \
    lib/blocks/replay.h \
    lib/blocks/sharing.c \
    lib/blocks/sharing.h
