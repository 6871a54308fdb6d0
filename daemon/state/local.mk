textured_SOURCES += \
    daemon/state/files.c \
    daemon/state/files.h \
    daemon/state/score_changes.c \
    daemon/state/score_changes.h \
    daemon/state/state.c
