lib_libcore_la_SOURCES += \
    lib/config/apply.c \
    lib/config/config.c \
    lib/config/config.h \
    lib/config/daemon_keys.h \
    lib/config/hosted.c \
    lib/config/hosted.h \
    lib/config/keys.c \
    lib/config/keys.h \
    lib/config/names.c \
    lib/config/names.h \
    lib/config/saved_state.c \
    lib/config/saved_state.h \
    lib/config/schedule_section.c \
    lib/config/schedule_section.h \
    lib/config/schema.h \
    lib/config/values.c \
    lib/config/values.h
