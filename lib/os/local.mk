lib_libcore_la_SOURCES += \
    lib/os/child.c \
    lib/os/child.h \
    lib/os/clock.c \
    lib/os/clock.h \
    lib/os/file.c \
    lib/os/file.h \
    lib/os/path.c \
    lib/os/path.h \
    lib/os/system.c \
    lib/os/system.h \
    lib/os/task_cache.c \
    lib/os/task_cache.h \
    lib/os/worker_pool.c \
    lib/os/worker_pool.h
