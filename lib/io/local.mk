lib_libcore_la_SOURCES += \
    lib/io/audacity_labels.c \
    lib/io/audacity_labels.h \
    lib/io/file_type.c \
    lib/io/file_type.h \
    lib/io/folder_search.c \
    lib/io/folder_search.h \
    lib/io/marker_list.c \
    lib/io/marker_list.h \
    lib/io/ogg_serial.c \
    lib/io/ogg_serial.h \
    lib/io/riff.c \
    lib/io/riff.h \
    lib/io/sndfile_open.c \
    lib/io/sndfile_open.h \
    lib/io/sound_reader.c \
    lib/io/sound_reader.h \
    lib/io/sound_writer.c \
    lib/io/sound_writer.h \
    lib/io/transliterate.c \
    lib/io/transliterate.h \
    lib/io/wav_cues.c \
    lib/io/wav_cues.h
