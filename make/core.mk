# The frame that the other parts hang on: the mixer and `texture render`.

lib_libcore_la_SOURCES += \
    lib/dsp/bessel.h \
    lib/dsp/fft.c lib/dsp/fft.h lib/dsp/interpolator.c lib/dsp/interpolator.h lib/dsp/vector.c \
    lib/dsp/vector.h lib/engines/engine.h lib/engines/engines.c lib/engines/engines.h \
    lib/mix/follower.c lib/mix/follower.h lib/mix/grain.h lib/mix/kernels.c lib/mix/kernels.h \
    lib/mix/lane.c lib/mix/lane.h lib/mix/limiter.c lib/mix/limiter.h lib/mix/mixer.c \
    lib/mix/mixer.h lib/mix/pan.c lib/mix/pan.h lib/mix/player.c lib/mix/player.h \
    lib/mix/prefetch.c \
    lib/mix/prefetch.h \
    lib/mix/process.c lib/mix/state.h

texture_SOURCES += \
    clients/texture/command.c clients/texture/command.h clients/texture/main.c \
    clients/texture/render.c clients/texture/render_doubts.c clients/texture/render_doubts.h \
    clients/texture/options.c clients/texture/options.h \
    clients/texture/setting.c clients/texture/setting.h clients/texture/sources.c \
    clients/texture/sources.h clients/texture/trace.c clients/texture/trace.h

tests_unit_libsupport_la_SOURCES += \
    tests/unit/support/rig.c tests/unit/support/rig.h tests/unit/support/support.c \
    tests/unit/support/support.h

UNIT_TESTS += \
    tests/unit/base/test_files tests/unit/base/test_history tests/unit/base/test_pool \
    tests/unit/base/test_text tests/unit/control/test_addresses tests/unit/control/test_corpora \
    tests/unit/control/test_live tests/unit/control/test_pattern tests/unit/control/test_score \
    tests/unit/control/test_voices tests/unit/dsp/test_interpolator tests/unit/mix/test_mixer

THREADED_TESTS += \
    tests/unit/base/test_pool tests/unit/control/test_live

C_BENCHES += \
    tests/bench/callback

PYTHON_BENCHES += \
    tests/bench/render.py

dist_man_MANS += \
    docs/texture.1

dist_doc_DATA += \
    README.md docs/architecture.md docs/getting-started.md docs/limits.md docs/papers.md \
    docs/performance.md docs/performing.md

EXTRA_DIST += \
    .ci/run .clang-format .clang-tidy scripts/check scripts/lint \
    scripts/sanitize scripts/setup.sh setup.cfg systemd/system/textured-jackd.service.in \
    systemd/system/textured.service.in systemd/user/textured.service.in tests/bench/figures.h \
    tests/bench/figures.py tests/samples/version-1.score tests/soak/offline.py \
    tests/system/conftest.py tests/system/programs.py tests/system/test_project.py \
    tests/system/test_render.py
