textured_SOURCES += \
    daemon/state/files.c \
    daemon/state/files.h \
    daemon/state/state.c
