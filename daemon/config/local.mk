textured_SOURCES += \
    daemon/config/check.c \
    daemon/config/check.h \
    daemon/config/command_line_sources.c \
    daemon/config/config.c \
    daemon/config/config.h \
    daemon/config/options.c \
    daemon/config/options.h
