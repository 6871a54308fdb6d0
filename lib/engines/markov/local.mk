lib_libcore_la_SOURCES += \
    lib/engines/markov/chain.c \
    lib/engines/markov/chain.h \
    lib/engines/markov/clips.c \
    lib/engines/markov/clips.h \
    lib/engines/markov/markov.c \
    lib/engines/markov/markov.h \
    lib/engines/markov/next_clip.c \
    lib/engines/markov/next_clip.h \
    lib/engines/markov/transitions.c \
    lib/engines/markov/transitions.h
