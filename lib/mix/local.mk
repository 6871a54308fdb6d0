lib_libcore_la_SOURCES += \
    lib/mix/audio_state.h \
    lib/mix/controls.h \
    lib/mix/filter.c \
    lib/mix/filter.h \
    lib/mix/grain.h \
    lib/mix/kernels.c \
    lib/mix/kernels.h \
    lib/mix/lane.c \
    lib/mix/lane.h \
    lib/mix/limiter.c \
    lib/mix/limiter.h \
    lib/mix/mixer.c \
    lib/mix/mixer.h \
    lib/mix/outputs.c \
    lib/mix/outputs.h \
    lib/mix/pan.c \
    lib/mix/pan.h \
    lib/mix/player.c \
    lib/mix/player.h \
    lib/mix/prefetch.c \
    lib/mix/prefetch.h \
    lib/mix/process.c \
    lib/mix/smoother.c \
    lib/mix/smoother.h
