# One non-recursive build. Each folder lists its files in a local.mk.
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
# It is never unloaded, since FFTW keeps pointers to the planner's lock for all users in a process.
lib_libtextured_la_LDFLAGS = $(AM_LDFLAGS) -Wl,-z,nodelete -version-info 1:0:1 -export-symbols-regex \
    '^tx_(version|server_(new|free|now|latency|set_rate|send|send_at|tell|save|restore|load_config|render|update|process))$$'
include_HEADERS = lib/textured.h
pkgconfig_DATA = lib/textured.pc

bin_PROGRAMS =
CLEANFILES =
EXTRA_DIST = .ci .clang-format .clang-tidy scripts setup.cfg tests/fuzz tests/samples tests/soak \
    tests/system
EXTRA_DIST += \
    debian/changelog debian/control debian/copyright debian/rules debian/source/format \
    debian/libtextured-dev.install debian/libtextured0.install debian/textured.install \
    debian/libtextured0.symbols debian/not-installed debian/textured.prerm

dist-hook:
	find '$(distdir)' -name __pycache__ -prune -exec rm -r {} +

include lib/base/local.mk
include lib/os/local.mk
include lib/dsp/local.mk
include lib/yaml/local.mk
include lib/generate/local.mk
include lib/io/local.mk
include lib/analysis/local.mk
include lib/corpus/local.mk
include lib/mix/local.mk
include lib/runtime/local.mk
include lib/steering/local.mk
include lib/concat/local.mk
include lib/blocks/local.mk
include lib/engines/local.mk
include lib/engines/granular/local.mk
include lib/engines/loop/local.mk
include lib/engines/markov/local.mk
include lib/engines/statistical/local.mk
include lib/engines/ri/local.mk
include lib/engines/layered/local.mk
include lib/engines/scatter/local.mk
include lib/engines/cloud/local.mk
include lib/control/local.mk
include lib/config/local.mk

if PROGRAMS
include daemon/local.mk
include clients/texture/local.mk
include clients/texturectl/local.mk
include clients/web/local.mk
include clients/pd/local.mk
include clients/max/local.mk
include clients/open-stage-control/local.mk
include config/local.mk
include docs/local.mk
include systemd/local.mk
endif

include tests/unit/local.mk
include tests/bench/local.mk
include tests/fuzz/local.mk

.PHONY: bench reference
