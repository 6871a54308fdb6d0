textured_SOURCES += \
    daemon/osc/describe.c \
    daemon/osc/describe.h \
    daemon/osc/help.c \
    daemon/osc/listen.c \
    daemon/osc/peer.c \
    daemon/osc/peer.h \
    daemon/osc/reference.c \
    daemon/osc/reference.h \
    daemon/osc/staff.c \
    daemon/osc/subscriptions.c \
    daemon/osc/subscriptions.h \
    daemon/osc/tcp.c \
    daemon/osc/tcp_listener.c \
    daemon/osc/tcp_listener.h \
    daemon/osc/udp.c \
    daemon/osc/udp.h \
    daemon/osc/udp_socket.c \
    daemon/osc/udp_socket.h

# All that touches no socket and no JACK, for the daemon, its unit tests and the fuzzers.
noinst_LTLIBRARIES += daemon/libosc.la
daemon_libosc_la_SOURCES = \
    daemon/osc/send_queue.c \
    daemon/osc/send_queue.h \
    daemon/osc/framing.c \
    daemon/osc/framing.h \
    daemon/osc/network.c \
    daemon/osc/network.h \
    daemon/osc/packet.c \
    daemon/osc/packet.h \
    daemon/osc/udp_quota.c \
    daemon/osc/udp_quota.h
daemon_libosc_la_LIBADD = $(LIBLO_LIBS)
