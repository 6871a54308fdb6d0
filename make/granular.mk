# The engines that play stretches of a recording, what they share, and the choice among them.
lib_libcore_la_SOURCES += \
    lib/engines/auto.c \
    lib/engines/auto.h \
    lib/engines/granular/classic.c \
    lib/engines/granular/classic.h \
    lib/engines/granular/costs.c \
    lib/engines/granular/costs.h \
    lib/engines/granular/flow.c \
    lib/engines/granular/flow.h \
    lib/engines/granular/granular.c \
    lib/engines/granular/granular.h \
    lib/engines/granular/neighbours.c \
    lib/engines/granular/neighbours.h \
    lib/engines/granular/recipe.c \
    lib/engines/granular/recipe.h \
    lib/engines/granular/shortlist.c \
    lib/engines/granular/shortlist.h \
    lib/engines/granular/variation.c \
    lib/engines/granular/variation.h \
    lib/engines/loop/loop.c \
    lib/engines/loop/loop.h \
    lib/engines/loop/points.c \
    lib/engines/loop/points.h \
    lib/engines/walk/align.c \
    lib/engines/walk/align.h \
    lib/engines/walk/atlas.c \
    lib/engines/walk/atlas.h \
    lib/engines/walk/envelope.c \
    lib/engines/walk/envelope.h \
    lib/engines/walk/kin.c \
    lib/engines/walk/kin.h \
    lib/engines/walk/ledger.c \
    lib/engines/walk/ledger.h \
    lib/engines/walk/onsets.c \
    lib/engines/walk/onsets.h \
    lib/engines/walk/pulse.c \
    lib/engines/walk/pulse.h \
    lib/engines/walk/survey.c \
    lib/engines/walk/survey.h \
    lib/engines/walk/take.c \
    lib/engines/walk/walk.c \
    lib/engines/walk/walk.h
tests_unit_libsupport_la_SOURCES += tests/unit/support/stroll.c tests/unit/support/stroll.h
C_BENCHES += tests/bench/choosing
tests_unit_libsupport_la_SOURCES += tests/unit/support/choices.c tests/unit/support/choices.h
UNIT_TESTS += \
    tests/unit/engines/test_align \
    tests/unit/engines/test_auto \
    tests/unit/engines/test_classic \
    tests/unit/engines/test_flow \
    tests/unit/engines/test_joins \
    tests/unit/engines/test_ledger \
    tests/unit/engines/test_loop \
    tests/unit/engines/test_paging \
    tests/unit/engines/test_vector_paths \
    tests/unit/engines/test_walk
dist_doc_DATA += docs/engines.md
PYTHON_BENCHES += tests/bench/extension.py
