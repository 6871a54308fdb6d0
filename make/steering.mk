# Steering (targets, constraints, guides), regions, and the Markov engine.
lib_libcore_la_SOURCES += \
    lib/analysis/novelty.c \
    lib/analysis/novelty.h \
    lib/corpus/regions.c \
    lib/corpus/regions.h \
    lib/corpus/spans.c \
    lib/corpus/spans.h \
    lib/engines/markov/chain.c \
    lib/engines/markov/chain.h \
    lib/engines/markov/clips.c \
    lib/engines/markov/clips.h \
    lib/engines/markov/links.c \
    lib/engines/markov/links.h \
    lib/engines/markov/markov.c \
    lib/engines/markov/markov.h \
    lib/engines/markov/play.c \
    lib/engines/markov/play.h \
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
    lib/engines/steering/preferences.c \
    lib/engines/steering/preferences.h \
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

tests_unit_libsupport_la_SOURCES += \
    tests/unit/support/directing.c \
    tests/unit/support/directing.h \
    tests/unit/support/scenery.c \
    tests/unit/support/scenery.h
UNIT_TESTS += \
    tests/unit/analysis/test_novelty \
    tests/unit/control/test_constraints \
    tests/unit/control/test_guides \
    tests/unit/control/test_regions \
    tests/unit/corpus/test_spans \
    tests/unit/engines/test_markov \
    tests/unit/engines/test_spot
THREADED_TESTS += tests/unit/control/test_regions
C_BENCHES += tests/bench/markov_hour tests/bench/steering_constraints
PYTHON_BENCHES += tests/bench/steering_guides.py

dist_doc_DATA += docs/steering.md
EXTRA_DIST += tests/system/following.py tests/system/test_steering.py
