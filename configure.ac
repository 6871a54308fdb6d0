AC_INIT([textured], [0.2.0])
AC_CONFIG_SRCDIR([lib/textured.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

: "${CFLAGS=-O2 -g}"
: "${AR_FLAGS=cr}"
AC_PROG_CC
AM_PROG_AR
LT_INIT([disable-static])
# Sources in different folders share names. libtool copes, but says so even when told to be silent.
AC_CONFIG_COMMANDS([quiet-libtool], [sed -i '/echo "copying selected object files/d' libtool])
PKG_INSTALLDIR

PKG_CHECK_MODULES([CORE], [fftw3f sndfile soxr yaml-0.1 libxxhash libebur128])
AC_CHECK_LIB([mpg123], [mpg123_new], [CORE_LIBS="$CORE_LIBS -lmpg123"],
    [AC_MSG_ERROR([libmpg123 is missing; it is in libmpg123-dev])])
AC_CHECK_LIB([utf8proc], [utf8proc_NFC], [CORE_LIBS="$CORE_LIBS -lutf8proc"],
    [AC_MSG_ERROR([utf8proc is missing; it is in libutf8proc-dev])])
AC_CHECK_LIB([fftw3f_threads], [fftwf_make_planner_thread_safe],
    [CORE_LIBS="-lfftw3f_threads $CORE_LIBS -lm"],
    [AC_MSG_ERROR([FFTW's threads library is missing; it is in libfftw3-dev])], [-lfftw3f])

# ARMv6, as in 32-bit Raspberry Pi OS, has no instructions for 64-bit atomics.
AC_CACHE_CHECK([whether 64-bit atomics need libatomic], [tx_cv_libatomic],
    [AC_LINK_IFELSE([AC_LANG_PROGRAM([[_Atomic long long count;]], [[return ++count == 0;]])],
        [tx_cv_libatomic=no], [tx_cv_libatomic=yes])])
AS_IF([test "x$tx_cv_libatomic" = xyes], [LIBS="$LIBS -latomic"])

AC_ARG_ENABLE([programs],
    [AS_HELP_STRING([--disable-programs], [build the library and its unit tests alone])])
AM_CONDITIONAL([PROGRAMS], [test "x$enable_programs" != xno])
AS_IF([test "x$enable_programs" != xno], [
    PKG_CHECK_MODULES([JACK], [jack])
    PKG_CHECK_MODULES([ALSA], [alsa])
    AC_SEARCH_LIBS([dlopen], [dl])
    PKG_CHECK_MODULES([LIBLO], [liblo])
    PKG_CHECK_MODULES([JANSSON], [jansson])
    PKG_CHECK_MODULES([CAIRO], [cairo])
    PKG_CHECK_MODULES([WEBSOCKETS], [libwebsockets])
    PKG_CHECK_MODULES([SYSTEMD], [libsystemd],
        [SYSTEMD_CFLAGS="$SYSTEMD_CFLAGS -DHAVE_SYSTEMD"],
        [AC_MSG_WARN([without libsystemd the daemon cannot notify systemd])])
])
# Only a benchmark uses it, as a peer.
PKG_CHECK_MODULES([OPENBLAS], [openblas], [OPENBLAS_CFLAGS="$OPENBLAS_CFLAGS -DHAVE_OPENBLAS"], [:])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([make check needs cmocka])])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "x$enable_werror" = xyes], [AC_SUBST([WERROR], [-Werror])])

AC_CONFIG_FILES([Makefile lib/textured.pc])
AC_OUTPUT
