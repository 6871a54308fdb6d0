lib_libcore_la_SOURCES += \
    lib/engines/cloud/cloud.c \
    lib/engines/cloud/oversampled.c \
    lib/engines/cloud/oversampled.h
