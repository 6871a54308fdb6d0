# The RI engine, and `texture bake`.
lib_libcore_la_SOURCES += \
    lib/dsp/matrix.c \
    lib/dsp/matrix.h \
    lib/engines/ri/bank.c \
    lib/engines/ri/bank.h \
    lib/engines/ri/block.c \
    lib/engines/ri/block.h \
    lib/engines/ri/budget.c \
    lib/engines/ri/budget.h \
    lib/engines/ri/checkpoint.c \
    lib/engines/ri/checkpoint.h \
    lib/engines/ri/collage.c \
    lib/engines/ri/collage.h \
    lib/engines/ri/colour.c \
    lib/engines/ri/colour.h \
    lib/engines/ri/envelope.c \
    lib/engines/ri/envelope.h \
    lib/engines/ri/errand.c \
    lib/engines/ri/errand.h \
    lib/engines/ri/gram.c \
    lib/engines/ri/gram.h \
    lib/engines/ri/image.c \
    lib/engines/ri/image.h \
    lib/engines/ri/loss.c \
    lib/engines/ri/loss.h \
    lib/engines/ri/network.c \
    lib/engines/ri/network.h \
    lib/engines/ri/recipe.c \
    lib/engines/ri/recipe.h \
    lib/engines/ri/ri.c \
    lib/engines/ri/ri.h \
    lib/engines/ri/shape.h \
    lib/engines/ri/spectral.c \
    lib/engines/ri/spectral.h \
    lib/engines/ri/stft.c \
    lib/engines/ri/stft.h \
    lib/engines/ri/stock.c \
    lib/engines/ri/stock.h \
    lib/engines/ri/store.c \
    lib/engines/ri/store.h \
    lib/engines/ri/stretch.c \
    lib/engines/ri/stretch.h \
    lib/engines/ri/supply.c \
    lib/engines/ri/supply.h \
    lib/engines/ri/synthesis.c \
    lib/engines/ri/synthesis.h \
    lib/engines/ri/tour.c \
    lib/engines/ri/tour.h
# See tx_multiply() for why.
%/matrix.lo: override CFLAGS += -O2 -fno-sanitize=all
texture_SOURCES += \
    clients/texture/bake.c \
    clients/texture/bake_batch.c \
    clients/texture/bake_batch.h

UNIT_TESTS += \
    tests/unit/dsp/test_matrix \
    tests/unit/engines/ri/test_stream \
    tests/unit/engines/ri/test_blocks \
    tests/unit/engines/ri/test_loss
THREADED_TESTS += tests/unit/engines/ri/test_stream
C_BENCHES += tests/bench/ri_kernels
tests_bench_ri_kernels_CPPFLAGS = $(AM_CPPFLAGS) $(OPENBLAS_CFLAGS)
tests_bench_ri_kernels_LDADD = lib/libcore.la $(OPENBLAS_LIBS)
PYTHON_BENCHES += tests/bench/ri_fast.py tests/bench/ri_paper.py

dist_doc_DATA += docs/ri.md
EXTRA_DIST += tests/samples/blocks-1 tests/system/test_bake.py
