# One non-recursive build. Each part of the product lists its files in make/PART.mk.
ACLOCAL_AMFLAGS = -I m4

# PACKAGE_VERSION comes from configure. Library headers are included by folder: "base/error.h".
AM_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -I$(srcdir)/lib -I$(srcdir) $(CORE_CFLAGS) \
    $(JACK_CFLAGS) $(LIBLO_CFLAGS) $(JANSSON_CFLAGS) $(CAIRO_CFLAGS) $(WEBSOCKETS_CFLAGS) \
    $(SYSTEMD_CFLAGS) $(CMOCKA_CFLAGS)
# The floating-point flags let loops vectorise while NaN and infinity keep their meaning.
AM_CFLAGS = -std=c11 -pthread -fopenmp-simd -ffp-contract=fast -fno-math-errno \
    -fno-trapping-math -fno-semantic-interposition -Wall -Wextra -Wshadow -Wstrict-prototypes \
    -Wmissing-prototypes -Wformat=2 -Wno-format-truncation -Wvla $(WERROR)
AM_LDFLAGS = -pthread -Wl,--as-needed

# The programs and tests link all of libcore; the installed library exports textured.h alone.
noinst_LTLIBRARIES = lib/libcore.la
lib_libcore_la_SOURCES =
lib_libcore_la_LIBADD = $(CORE_LIBS)

lib_LTLIBRARIES = lib/libtextured.la
lib_libtextured_la_SOURCES =
lib_libtextured_la_LIBADD = lib/libcore.la
lib_libtextured_la_LDFLAGS = $(AM_LDFLAGS) -version-info 0:0:0 -export-symbols-regex \
    '^tx_(version|server_(new|free|now|send|send_at|tell|render|update|process))$$'
include_HEADERS = lib/textured.h
pkgconfig_DATA = lib/textured.pc

bin_PROGRAMS =
if PROGRAMS
bin_PROGRAMS += texture
endif
texture_SOURCES =
texture_LDADD = lib/libcore.la $(JANSSON_LIBS) $(CAIRO_LIBS)

# A unit test or a benchmark in C is one file, named in UNIT_TESTS or C_BENCHES without ".c".
UNIT_TESTS =
# Those of UNIT_TESTS that are worth running under ThreadSanitizer.
THREADED_TESTS =
C_BENCHES =
PYTHON_BENCHES =
check_LTLIBRARIES = tests/unit/libsupport.la
tests_unit_libsupport_la_SOURCES =
LDADD = tests/unit/libsupport.la lib/libcore.la $(CMOCKA_LIBS)
check_PROGRAMS = $(UNIT_TESTS)
TESTS = $(UNIT_TESTS)
EXTRA_PROGRAMS = $(C_BENCHES)
AM_TESTS_ENVIRONMENT = export TEXTURED_SOURCE='$(abs_srcdir)';

dist_man_MANS =
dist_doc_DATA =
BUILT_SOURCES =
CLEANFILES = $(EXTRA_PROGRAMS)
EXTRA_DIST = $(PYTHON_BENCHES)

include make/core.mk
include make/control.mk
include make/corpus.mk
include make/granular.mk
include make/steering.mk
include make/statistical.mk
include make/ri.mk
if PROGRAMS
include make/daemon.mk
include make/web.mk
include make/patches.mk
endif
include make/state.mk
include make/install.mk
include make/fuzz.mk

# `make bench ONLY=word` runs the cases that have the word in their name.
bench: all
	@$(MAKE) $(AM_MAKEFLAGS) --no-print-directory $(C_BENCHES)
	@for case in $(C_BENCHES:%=./%) $(PYTHON_BENCHES:%=$(srcdir)/%); do \
	    case $${case##*/} in *$(ONLY)*) ;; *) continue ;; esac; \
	    echo "== $${case##*/}"; TEXTURED_BUILD='$(abs_builddir)' $$case || exit; \
	done
.PHONY: bench reference
