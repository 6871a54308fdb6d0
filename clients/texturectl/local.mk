bin_PROGRAMS += texturectl
texturectl_LDADD = lib/libcore.la $(LIBLO_LIBS)
texturectl_SOURCES = \
    clients/texturectl/connection.c \
    clients/texturectl/connection.h \
    clients/texturectl/main.c \
    clients/texturectl/print.c \
    clients/texturectl/print.h \
    clients/texturectl/read_verbs.c \
    clients/texturectl/status.c \
    clients/texturectl/verbs.h \
    clients/texturectl/write_verbs.c

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = clients/texturectl/completion/texturectl
