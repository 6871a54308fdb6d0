# The statistical engine, its optimiser, and `texture model` and `texture compare`.

lib_libcore_la_SOURCES += \
    lib/dsp/lbfgs.c lib/dsp/lbfgs.h lib/engines/statistical/arithmetic.h \
    lib/engines/statistical/bank.c lib/engines/statistical/bank.h lib/engines/statistical/bend.c \
    lib/engines/statistical/bend.h lib/engines/statistical/block.c \
    lib/engines/statistical/block.h lib/engines/statistical/choice.c \
    lib/engines/statistical/cochlea.c lib/engines/statistical/cochlea.h \
    lib/engines/statistical/course.c lib/engines/statistical/course.h \
    lib/engines/statistical/fine.c lib/engines/statistical/fine.h lib/engines/statistical/fit.c \
    lib/engines/statistical/fit.h lib/engines/statistical/foresight.c \
    lib/engines/statistical/goal.c lib/engines/statistical/insight.c \
    lib/engines/statistical/insight.h lib/engines/statistical/loss.c \
    lib/engines/statistical/loss.h lib/engines/statistical/measure.c \
    lib/engines/statistical/measure.h lib/engines/statistical/model.c \
    lib/engines/statistical/model.h lib/engines/statistical/model_file.c \
    lib/engines/statistical/modulation.c lib/engines/statistical/modulation.h \
    lib/engines/statistical/paper.c lib/engines/statistical/paper.h \
    lib/engines/statistical/performer.h lib/engines/statistical/rhythm.c \
    lib/engines/statistical/rhythm.h lib/engines/statistical/scatter.c \
    lib/engines/statistical/shaping.c lib/engines/statistical/shaping.h \
    lib/engines/statistical/side.c lib/engines/statistical/sketch.c \
    lib/engines/statistical/sketch.h lib/engines/statistical/statistical.c \
    lib/engines/statistical/statistical.h lib/engines/statistical/statistics.c \
    lib/engines/statistical/statistics.h lib/engines/statistical/study.c \
    lib/engines/statistical/study.h lib/engines/statistical/subject.c \
    lib/engines/statistical/subject.h lib/engines/statistical/survey.c \
    lib/engines/statistical/survey.h lib/engines/statistical/synthesis.c \
    lib/engines/statistical/synthesis.h lib/engines/statistical/waveform.c \
    lib/engines/statistical/waveform.h lib/engines/statistical/workshop.c \
    lib/engines/statistical/workshop.h

texture_SOURCES += \
    clients/texture/compare.c clients/texture/contrast.c clients/texture/contrast.h \
    clients/texture/model.c clients/texture/statistics.c clients/texture/statistics.h

tests_unit_libsupport_la_SOURCES += \
    tests/unit/support/pulses.c tests/unit/support/pulses.h

UNIT_TESTS += \
    tests/unit/dsp/test_lbfgs tests/unit/engines/statistical/test_blocks \
    tests/unit/engines/statistical/test_gradients tests/unit/engines/statistical/test_measure \
    tests/unit/engines/statistical/test_model_file tests/unit/engines/statistical/test_stream

THREADED_TESTS += \
    tests/unit/engines/statistical/test_stream

C_BENCHES += \
    tests/bench/statistical_speed

PYTHON_BENCHES += \
    tests/bench/statistical_quality.py

dist_doc_DATA += \
    docs/statistical.md

EXTRA_DIST += \
    tests/samples/version-1.model tests/system/test_statistical.py tests/system/slow_workers.c
