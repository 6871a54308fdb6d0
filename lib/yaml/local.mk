lib_libcore_la_SOURCES += \
    lib/yaml/fixups.c \
    lib/yaml/fixups.h \
    lib/yaml/node.c \
    lib/yaml/node.h \
    lib/yaml/parse.c \
    lib/yaml/text.h \
    lib/yaml/write.c
