lib_libcore_la_SOURCES += \
    lib/engines/scatter/colour.c \
    lib/engines/scatter/colour.h \
    lib/engines/scatter/next_sound.c \
    lib/engines/scatter/next_sound.h \
    lib/engines/scatter/rendition.c \
    lib/engines/scatter/rendition.h \
    lib/engines/scatter/retime.c \
    lib/engines/scatter/retime.h \
    lib/engines/scatter/scatter.c \
    lib/engines/scatter/sounds.c \
    lib/engines/scatter/sounds.h
