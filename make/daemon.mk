# The daemon, texturectl, and what runs them in an installation.
bin_PROGRAMS += textured texturectl

# All that touches no socket and no JACK, for the daemon, its unit tests and the fuzzers.
noinst_LTLIBRARIES += daemon/libosc.la
daemon_libosc_la_SOURCES = \
    daemon/allowance.h \
    daemon/osc/backlog.c \
    daemon/osc/backlog.h \
    daemon/osc/framing.c \
    daemon/osc/framing.h \
    daemon/osc/network.c \
    daemon/osc/network.h \
    daemon/osc/packet.c \
    daemon/osc/packet.h \
    daemon/osc/quota.c \
    daemon/osc/quota.h
daemon_libosc_la_LIBADD = $(LIBLO_LIBS)

textured_SOURCES = \
    daemon/audio/audio.c \
    daemon/audio/audio.h \
    daemon/audio/destination.c \
    daemon/audio/destination.h \
    daemon/audio/ghosts.c \
    daemon/audio/ghosts.h \
    daemon/audio/jackd.c \
    daemon/audio/jackd.h \
    daemon/audio/keeper.c \
    daemon/audio/keeper.h \
    daemon/audio/patchbay.c \
    daemon/audio/patchbay.h \
    daemon/audio/process.c \
    daemon/audio/process.h \
    daemon/audio/recorder.c \
    daemon/audio/recorder.h \
    daemon/audio/take.c \
    daemon/audio/take.h \
    daemon/osc/datagram.c \
    daemon/osc/datagram.h \
    daemon/osc/peer.c \
    daemon/osc/peer.h \
    daemon/osc/subscriptions.c \
    daemon/osc/subscriptions.h \
    daemon/osc/tcp.c \
    daemon/osc/tcp.h \
    daemon/osc/udp.c \
    daemon/osc/udp.h \
    daemon/osc/listen.c \
    daemon/daemon.c \
    daemon/daemon.h \
    daemon/describe.c \
    daemon/describe.h \
    daemon/disk.c \
    daemon/disk.h \
    daemon/heap.c \
    daemon/heap.h \
    daemon/help.c \
    daemon/help.h \
    daemon/lifecycle.c \
    daemon/lifecycle.h \
    daemon/log.c \
    daemon/log.h \
    daemon/loop.c \
    daemon/loop.h \
    daemon/options.c \
    daemon/options.h \
    daemon/reference.c \
    daemon/reference.h \
    daemon/sources.c \
    daemon/sources.h \
    daemon/main.c \
    daemon/option_table.c \
    daemon/services.c
textured_LDADD = daemon/libosc.la lib/libcore.la $(JACK_LIBS) $(SYSTEMD_LIBS)

texturectl_SOURCES = \
    clients/texturectl/ask.c \
    clients/texturectl/change.c \
    clients/texturectl/link.c \
    clients/texturectl/link.h \
    clients/texturectl/main.c \
    clients/texturectl/print.c \
    clients/texturectl/print.h \
    clients/texturectl/status.c \
    clients/texturectl/verbs.h
texturectl_LDADD = $(LIBLO_LIBS) -lm

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = clients/texturectl/completion/texturectl

# Not in pkg-config's folders for them, which lie outside any other prefix. systemd reads these too.
systemunitdir = $(prefix)/lib/systemd/system
userunitdir = $(prefix)/lib/systemd/user
sysusersdir = $(prefix)/lib/sysusers.d
unitexamplesdir = $(docdir)/examples/systemd
systemunit_DATA = systemd/system/textured.service systemd/system/textured-jackd.service
userunit_DATA = systemd/user/textured.service
dist_sysusers_DATA = systemd/textured.conf
dist_unitexamples_DATA = \
    systemd/examples/textured-hours.service \
    systemd/examples/textured-hours.timer
CLEANFILES += $(systemunit_DATA) $(userunit_DATA)
EXTRA_DIST += $(systemunit_DATA:=.in) $(userunit_DATA:=.in)

systemd/%.service: systemd/%.service.in Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && \
	    sed 's|[@]bindir@|$(bindir)|; s|[@]sysconfdir@|$(sysconfdir)|' $< >$@

dist_man_MANS += docs/textured.1 docs/texturectl.1
dist_doc_DATA += docs/installation.md docs/osc.md

# Rewrites the OSC reference from the table of addresses.
reference: textured$(EXEEXT)
	./textured --reference >osc.md && mv osc.md $(srcdir)/docs/osc.md

UNIT_TESTS += \
    tests/unit/daemon/test_backlog \
    tests/unit/daemon/test_framing \
    tests/unit/daemon/test_network \
    tests/unit/daemon/test_packet
tests_unit_daemon_test_backlog_LDADD = daemon/libosc.la $(LDADD)
tests_unit_daemon_test_framing_LDADD = daemon/libosc.la $(LDADD)
tests_unit_daemon_test_network_LDADD = daemon/libosc.la $(LDADD)
tests_unit_daemon_test_packet_LDADD = daemon/libosc.la $(LDADD)

PYTHON_BENCHES += tests/bench/daemon.py
noinst_PROGRAMS = tests/bench/latency_probe
tests_bench_latency_probe_LDADD = $(JACK_LIBS) $(LIBLO_LIBS) -lm

EXTRA_DIST += \
    scripts/demo \
    tests/soak/daemon.py tests/soak/heap_meter.c \
    tests/system/hosts.py \
    tests/system/live.py \
    tests/system/osc.py \
    tests/system/realtime_guard.c \
    tests/system/sound.py \
    tests/system/test_jack.py \
    tests/system/test_network.py \
    tests/system/test_osc.py \
    tests/system/test_playing.py \
    tests/system/test_realtime.py \
    tests/system/test_record.py \
    tests/system/test_systemd.py \
    tests/system/test_texturectl.py
