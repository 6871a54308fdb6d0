lib_libcore_la_SOURCES += \
    lib/engines/granular/costs.c \
    lib/engines/granular/costs.h \
    lib/engines/granular/flow.c \
    lib/engines/granular/flow.h \
    lib/engines/granular/granular.c \
    lib/engines/granular/granular.h \
    lib/engines/granular/neighbours.c \
    lib/engines/granular/neighbours.h \
    lib/engines/granular/paper_methods.c \
    lib/engines/granular/paper_methods.h \
    lib/engines/granular/settings.c \
    lib/engines/granular/settings.h \
    lib/engines/granular/shortlist.c \
    lib/engines/granular/shortlist.h \
    lib/engines/granular/variation.c \
    lib/engines/granular/variation.h
