# It touches no JACK, and so serves the unit tests too.
noinst_LTLIBRARIES += daemon/libmidi.la
daemon_libmidi_la_SOURCES = \
    daemon/midi/address.c \
    daemon/midi/address.h \
    daemon/midi/codec.c \
    daemon/midi/codec.h \
    daemon/midi/queue.h \
    daemon/midi/takeover_modes.c \
    daemon/midi/takeover_modes.h
