bin_PROGRAMS += texture
texture_LDADD = lib/libcore.la $(JANSSON_LIBS) $(CAIRO_LIBS)
texture_SOURCES = \
    clients/texture/analyze/analyze.c \
    clients/texture/analyze/compare.c \
    clients/texture/analyze/description.c \
    clients/texture/analyze/description.h \
    clients/texture/analyze/differences.c \
    clients/texture/analyze/differences.h \
    clients/texture/analyze/statistics.c \
    clients/texture/analyze/statistics.h \
    clients/texture/bake.c \
    clients/texture/command.c \
    clients/texture/command.h \
    clients/texture/generate.c \
    clients/texture/main.c \
    clients/texture/model.c \
    clients/texture/options.c \
    clients/texture/options.h \
    clients/texture/plot/chart.c \
    clients/texture/plot/chart.h \
    clients/texture/plot/plot.c \
    clients/texture/plot/plot.h \
    clients/texture/plot/spectrogram.c \
    clients/texture/plot/spectrogram.h \
    clients/texture/render/config.c \
    clients/texture/render/config.h \
    clients/texture/render/render.c \
    clients/texture/render/set_option.c \
    clients/texture/render/set_option.h \
    clients/texture/render/start_option.c \
    clients/texture/render/start_option.h \
    clients/texture/render/trace.c \
    clients/texture/render/trace.h \
    clients/texture/render/warnings.c \
    clients/texture/render/warnings.h \
    clients/texture/sources.c \
    clients/texture/sources.h \
    clients/texture/split.c
