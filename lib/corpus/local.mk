lib_libcore_la_SOURCES += \
    lib/corpus/cache.c \
    lib/corpus/cache.h \
    lib/corpus/corpus.c \
    lib/corpus/corpus.h \
    lib/corpus/decode_pass.c \
    lib/corpus/decode_pass.h \
    lib/corpus/decoded_copy.c \
    lib/corpus/decoded_copy.h \
    lib/corpus/file_markers.c \
    lib/corpus/file_markers.h \
    lib/corpus/load.c \
    lib/corpus/load.h \
    lib/corpus/load_file.c \
    lib/corpus/load_file.h \
    lib/corpus/name_index.c \
    lib/corpus/name_index.h \
    lib/corpus/pager.c \
    lib/corpus/pager.h \
    lib/corpus/regions.c \
    lib/corpus/regions.h \
    lib/corpus/samples.c \
    lib/corpus/samples.h \
    lib/corpus/spans.c \
    lib/corpus/spans.h \
    lib/corpus/timeline.c \
    lib/corpus/timeline.h
