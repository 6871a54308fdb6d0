# A benchmark in C is one file, named here without ".c".
C_BENCHES = \
    tests/bench/callback \
    tests/bench/choosing \
    tests/bench/markov_hour \
    tests/bench/ri_kernels \
    tests/bench/statistical_speed \
    tests/bench/steering_constraints

PYTHON_BENCHES = \
    tests/bench/daemon.py \
    tests/bench/extension.py \
    tests/bench/large_corpus.py \
    tests/bench/layers.py \
    tests/bench/loading.py \
    tests/bench/page.py \
    tests/bench/render.py \
    tests/bench/ri_fast.py \
    tests/bench/ri_paper.py \
    tests/bench/room.py \
    tests/bench/statistical_quality.py \
    tests/bench/steering_guides.py

EXTRA_PROGRAMS = $(C_BENCHES)
CLEANFILES += $(C_BENCHES)
EXTRA_DIST += \
    $(PYTHON_BENCHES) \
    tests/bench/figures.h \
    tests/bench/figures.py \
    tests/bench/long_sounds.py \
    tests/bench/peers

tests_bench_ri_kernels_CPPFLAGS = $(AM_CPPFLAGS) $(OPENBLAS_CFLAGS)
tests_bench_ri_kernels_LDADD = lib/libcore.la $(OPENBLAS_LIBS)

if PROGRAMS
noinst_PROGRAMS = tests/bench/latency_probe
tests_bench_latency_probe_LDADD = $(JACK_LIBS) $(LIBLO_LIBS) -lm
endif

# `make bench ONLY=word` runs the cases that have the word in their name.
bench: all
	@$(MAKE) $(AM_MAKEFLAGS) --no-print-directory $(C_BENCHES)
	@for case in $(C_BENCHES:%=./%) $(PYTHON_BENCHES:%=$(srcdir)/%); do \
	    case $${case##*/} in *$(ONLY)*) ;; *) continue ;; esac; \
	    echo "== $${case##*/}"; TEXTURED_BUILD='$(abs_builddir)' $$case || exit; \
	done
