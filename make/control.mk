# From a message to a plan of grains, and what that rests on: base, YAML, control and config.

lib_libcore_la_SOURCES += \
    lib/base/array.c lib/base/array.h \
    lib/base/buffer.c lib/base/buffer.h \
    lib/base/clock.c lib/base/clock.h \
    lib/base/common.h \
    lib/base/curve.c lib/base/curve.h \
    lib/base/error.c lib/base/error.h \
    lib/base/file.c lib/base/file.h \
    lib/base/heap.h \
    lib/base/history.c lib/base/history.h \
    lib/base/name.c lib/base/name.h \
    lib/base/param.c lib/base/param.h \
    lib/base/path.c lib/base/path.h \
    lib/base/pool.c lib/base/pool.h \
    lib/base/random.c lib/base/random.h \
    lib/base/ring.c lib/base/ring.h \
    lib/base/shelf.c lib/base/shelf.h \
    lib/base/text.c lib/base/text.h \
    lib/base/value.c lib/base/value.h \
    lib/base/version.c

lib_libcore_la_SOURCES += \
    lib/yaml/habits.c lib/yaml/habits.h \
    lib/yaml/node.c lib/yaml/node.h \
    lib/yaml/parse.c \
    lib/yaml/text.h \
    lib/yaml/write.c

lib_libcore_la_SOURCES += \
    lib/control/arguments.c lib/control/arguments.h \
    lib/control/corpora.c lib/control/corpora.h \
    lib/control/dispatch.c lib/control/dispatch.h \
    lib/control/errands.c lib/control/errands.h \
    lib/control/line.c lib/control/line.h \
    lib/control/listeners.c lib/control/listeners.h \
    lib/control/load_job.c lib/control/load_job.h \
    lib/control/parts.h \
    lib/control/pattern.c lib/control/pattern.h \
    lib/control/pitch.c lib/control/pitch.h \
    lib/control/plan.c lib/control/plan.h \
    lib/control/root.c lib/control/root.h \
    lib/control/schedule.c lib/control/schedule.h \
    lib/control/score.c lib/control/score.h \
    lib/control/score_player.c lib/control/score_player.h \
    lib/control/seed.h \
    lib/control/server.c lib/control/server.h \
    lib/control/source.c lib/control/source.h \
    lib/control/stream.c lib/control/stream.h \
    lib/control/table.c lib/control/table.h \
    lib/control/update.c \
    lib/control/voice.c lib/control/voice.h \
    lib/control/voice_addresses.c \
    lib/control/voice_reports.c lib/control/voice_reports.h \
    lib/control/voices.c lib/control/voices.h \
    lib/control/scenes/blend.c lib/control/scenes/blend.h \
    lib/control/scenes/morph.c lib/control/scenes/morph.h \
    lib/control/scenes/scenes.c lib/control/scenes/scenes.h \
    lib/control/scenes/snapshot.c lib/control/scenes/snapshot.h \
    lib/control/scenes/transition.c lib/control/scenes/transition.h \
    lib/control/steering/addresses.c lib/control/steering/addresses.h \
    lib/control/steering/constraint.c \
    lib/control/steering/guide.c \
    lib/control/steering/region.c \
    lib/control/steering/target.c

lib_libcore_la_SOURCES += \
    lib/config/apply.c \
    lib/config/config.c lib/config/config.h \
    lib/config/keys.c lib/config/keys.h \
    lib/config/names.c lib/config/names.h \
    lib/config/saved_state.c lib/config/saved_state.h \
    lib/config/values.c lib/config/values.h
