lib_libcore_la_SOURCES += \
    lib/engines/layered/layered.c
