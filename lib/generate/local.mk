lib_libcore_la_SOURCES += \
    lib/generate/canvas.c \
    lib/generate/canvas.h \
    lib/generate/recipes.c \
    lib/generate/recipes.h
