lib_libcore_la_SOURCES += \
    lib/base/array.c \
    lib/base/array.h \
    lib/base/buffer.c \
    lib/base/buffer.h \
    lib/base/common.h \
    lib/base/curve.c \
    lib/base/curve.h \
    lib/base/error.c \
    lib/base/error.h \
    lib/base/input_history.c \
    lib/base/input_history.h \
    lib/base/name.c \
    lib/base/name.h \
    lib/base/option.c \
    lib/base/option.h \
    lib/base/param.c \
    lib/base/param.h \
    lib/base/random.c \
    lib/base/random.h \
    lib/base/ring.c \
    lib/base/ring.h \
    lib/base/text.c \
    lib/base/text.h \
    lib/base/value.c \
    lib/base/value.h \
    lib/base/version.c
