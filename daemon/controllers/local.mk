textured_SOURCES += \
    daemon/controllers/controllers.c \
    daemon/controllers/feedback.c \
    daemon/controllers/feedback.h \
    daemon/controllers/learn.c \
    daemon/controllers/learn.h \
    daemon/controllers/map_config.c \
    daemon/controllers/map_config.h \
    daemon/controllers/mapping.c \
    daemon/controllers/mapping.h \
    daemon/controllers/midi_ports.c \
    daemon/controllers/midi_ports.h \
    daemon/controllers/moving_control.c \
    daemon/controllers/moving_control.h
