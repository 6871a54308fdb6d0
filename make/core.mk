# The frame that the other parts hang on: base, mixer, control, and `texture render`.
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
    lib/base/file.c \
    lib/base/file.h \
    lib/base/history.c \
    lib/base/history.h \
    lib/base/name.c \
    lib/base/name.h \
    lib/base/param.c \
    lib/base/param.h \
    lib/base/path.c \
    lib/base/path.h \
    lib/base/pool.c \
    lib/base/pool.h \
    lib/base/random.c \
    lib/base/random.h \
    lib/base/ring.c \
    lib/base/ring.h \
    lib/base/shelf.c \
    lib/base/shelf.h \
    lib/base/text.c \
    lib/base/text.h \
    lib/base/value.c \
    lib/base/version.c \
    lib/base/value.h
lib_libcore_la_SOURCES += \
    lib/dsp/fft.c \
    lib/dsp/fft.h \
    lib/dsp/vector.c \
    lib/dsp/vector.h
tests_unit_libsupport_la_SOURCES += tests/unit/support/support.c tests/unit/support/support.h
texture_SOURCES += clients/texture/main.c clients/texture/command.c clients/texture/command.h
