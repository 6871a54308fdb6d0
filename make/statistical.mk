# The statistical engine, its optimiser, and `texture model` and `texture compare`.
lib_libcore_la_SOURCES += \
    lib/dsp/lbfgs.c \
    lib/dsp/lbfgs.h
UNIT_TESTS += tests/unit/dsp/test_lbfgs
