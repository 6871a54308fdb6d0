# Steering (targets, constraints, guides), regions, and the Markov engine.
lib_libcore_la_SOURCES += \
    lib/analysis/novelty.c \
    lib/analysis/novelty.h \
    lib/corpus/regions.c \
    lib/corpus/regions.h \
    lib/corpus/spans.c \
    lib/corpus/spans.h \
    lib/engines/steering/aim.c \
    lib/engines/steering/anticipation.c \
    lib/engines/steering/anticipation.h \
    lib/engines/steering/constraints.c \
    lib/engines/steering/constraints.h \
    lib/engines/steering/ear.c \
    lib/engines/steering/ear.h \
    lib/engines/steering/guidance.c \
    lib/engines/steering/guidance.h \
    lib/engines/steering/guide.c \
    lib/engines/steering/guide.h \
    lib/engines/steering/life.c \
    lib/engines/steering/moment.c \
    lib/engines/steering/moment.h \
    lib/engines/steering/pull.c \
    lib/engines/steering/pull.h \
    lib/engines/steering/ranks.c \
    lib/engines/steering/ranks.h \
    lib/engines/steering/spot.c \
    lib/engines/steering/spot.h \
    lib/engines/steering/state.h \
    lib/engines/steering/steering.c \
    lib/engines/steering/steering.h \
    lib/engines/steering/track.c \
    lib/engines/steering/track.h \
    lib/engines/steering/wishes.c \
    lib/engines/steering/wishes.h
