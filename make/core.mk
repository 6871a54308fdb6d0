# The frame that the other parts hang on: base, mixer, control, and `texture render`.

lib_libcore_la_SOURCES += \
    lib/base/array.c lib/base/array.h lib/base/buffer.c lib/base/buffer.h lib/base/clock.c \
    lib/base/clock.h lib/base/common.h \
    lib/base/curve.c lib/base/curve.h lib/base/error.c lib/base/error.h lib/base/file.c \
    lib/base/file.h lib/base/history.c lib/base/history.h lib/base/name.c lib/base/name.h \
    lib/base/param.c lib/base/param.h lib/base/path.c lib/base/path.h lib/base/pool.c \
    lib/base/pool.h lib/base/random.c lib/base/random.h lib/base/ring.c lib/base/ring.h \
    lib/base/shelf.c lib/base/shelf.h lib/base/text.c lib/base/text.h lib/base/value.c \
    lib/base/value.h lib/base/version.c lib/control/arguments.c lib/control/arguments.h \
    lib/control/corpora.c lib/control/corpora.h lib/control/dispatch.c lib/control/dispatch.h \
    lib/control/errands.c lib/control/errands.h lib/control/line.c lib/control/line.h \
    lib/control/listeners.c lib/control/listeners.h lib/control/load_job.c lib/control/load_job.h \
    lib/control/parts.h lib/control/pattern.c lib/control/pattern.h lib/control/pitch.c \
    lib/control/pitch.h lib/control/plan.c lib/control/plan.h lib/control/root.c \
    lib/control/root.h lib/control/schedule.c lib/control/schedule.h lib/control/score.c \
    lib/control/score.h lib/control/score_player.c lib/control/score_player.h lib/control/seed.h \
    lib/control/server.c lib/control/server.h lib/control/source.c lib/control/source.h \
    lib/control/stream.c lib/control/stream.h lib/control/table.c lib/control/table.h \
    lib/control/update.c lib/control/voice.c lib/control/voice.h lib/control/voice_addresses.c \
    lib/control/voice_reports.c lib/control/voice_reports.h lib/control/voices.c \
    lib/control/voices.h lib/dsp/fft.c lib/dsp/fft.h lib/dsp/interpolator.c \
    lib/dsp/interpolator.h lib/dsp/vector.c lib/dsp/vector.h lib/engines/engine.h \
    lib/engines/engines.c lib/engines/engines.h lib/mix/follower.c lib/mix/follower.h \
    lib/mix/grain.h lib/mix/kernels.c lib/mix/kernels.h lib/mix/lane.c lib/mix/lane.h \
    lib/mix/limiter.c lib/mix/limiter.h lib/mix/mixer.c lib/mix/mixer.h lib/mix/pan.c \
    lib/mix/pan.h lib/mix/player.c lib/mix/player.h lib/mix/process.c lib/mix/state.h

texture_SOURCES += \
    clients/texture/command.c clients/texture/command.h clients/texture/main.c \
    clients/texture/render.c clients/texture/render_options.c clients/texture/render_options.h \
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
    .ci/run .clang-format .clang-tidy docs/examples/embed.c scripts/check scripts/lint \
    scripts/sanitize scripts/setup.sh setup.cfg systemd/system/textured-jackd.service.in \
    systemd/system/textured.service.in systemd/user/textured.service.in tests/bench/figures.h \
    tests/bench/figures.py tests/samples/version-1.score tests/soak/offline.py \
    tests/system/conftest.py tests/system/programs.py tests/system/test_project.py \
    tests/system/test_render.py
