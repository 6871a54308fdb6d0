textured_SOURCES += \
    daemon/audio/audio.c \
    daemon/audio/audio.h \
    daemon/audio/capture.c \
    daemon/audio/card_choice.c \
    daemon/audio/card_choice.h \
    daemon/audio/cards.c \
    daemon/audio/cards.h \
    daemon/audio/connect_option.c \
    daemon/audio/connect_option.h \
    daemon/audio/device.c \
    daemon/audio/device.h \
    daemon/audio/jack_client.c \
    daemon/audio/jack_client.h \
    daemon/audio/jackd.c \
    daemon/audio/libjack.c \
    daemon/audio/libjack.h \
    daemon/audio/patchbay.c \
    daemon/audio/patchbay.h \
    daemon/audio/process.c \
    daemon/audio/process.h \
    daemon/audio/recorder.c \
    daemon/audio/recording_file.c \
    daemon/audio/recording_file.h
