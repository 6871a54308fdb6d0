lib_libcore_la_SOURCES += \
    lib/dsp/bessel.h \
    lib/dsp/complex_vector.c \
    lib/dsp/complex_vector.h \
    lib/dsp/dct.h \
    lib/dsp/fft.c \
    lib/dsp/fft.h \
    lib/dsp/interpolator.c \
    lib/dsp/interpolator.h \
    lib/dsp/kdtree.c \
    lib/dsp/kdtree.h \
    lib/dsp/layout.c \
    lib/dsp/layout.h \
    lib/dsp/lbfgs.c \
    lib/dsp/lbfgs.h \
    lib/dsp/matrix.c \
    lib/dsp/matrix.h \
    lib/dsp/oversampling.c \
    lib/dsp/oversampling.h \
    lib/dsp/peak.h \
    lib/dsp/polyphase_fft.c \
    lib/dsp/polyphase_fft.h \
    lib/dsp/resample.c \
    lib/dsp/resample.h \
    lib/dsp/stft.c \
    lib/dsp/stft.h \
    lib/dsp/vector.c \
    lib/dsp/vector.h

# See tx_multiply() for why.
%/matrix.lo: override CFLAGS += -O2 -fno-sanitize=all
