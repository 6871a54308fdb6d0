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
