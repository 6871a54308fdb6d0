lib_libcore_la_SOURCES += \
    lib/concat/beat_envelope.c \
    lib/concat/beat_envelope.h \
    lib/concat/beat_match.c \
    lib/concat/beat_match.h \
    lib/concat/join.c \
    lib/concat/neighbour_index.c \
    lib/concat/neighbour_index.h \
    lib/concat/onset_guard.c \
    lib/concat/onset_guard.h \
    lib/concat/phase_align.c \
    lib/concat/phase_align.h \
    lib/concat/play_history.c \
    lib/concat/play_history.h \
    lib/concat/timbre_index.c \
    lib/concat/timbre_index.h \
    lib/concat/timbre_index_build.c \
    lib/concat/timbre_index_build.h \
    lib/concat/walk.c \
    lib/concat/walk.h
