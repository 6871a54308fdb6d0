bin_PROGRAMS += textured
textured_LDADD = daemon/libmidi.la daemon/libosc.la lib/libcore.la $(JACK_LIBS) $(SYSTEMD_LIBS) \
    $(WEBSOCKETS_LIBS) $(JANSSON_LIBS) $(ALSA_LIBS)
textured_SOURCES = \
    daemon/access.c \
    daemon/access.h \
    daemon/daemon.c \
    daemon/daemon.h \
    daemon/disk_space.c \
    daemon/disk_space.h \
    daemon/heap_trim.c \
    daemon/linux.c \
    daemon/linux.h \
    daemon/log.c \
    daemon/log.h \
    daemon/loop.c \
    daemon/loop.h \
    daemon/main.c \
    daemon/rate_limiter.h \
    daemon/staff_controls.c \
    daemon/staff_controls.h \
    daemon/staff_key.c \
    daemon/staff_key.h \
    daemon/supervision.c \
    daemon/supervision.h

include daemon/audio/local.mk
include daemon/config/local.mk
include daemon/controllers/local.mk
include daemon/http/local.mk
include daemon/midi/local.mk
include daemon/osc/local.mk
include daemon/state/local.mk
