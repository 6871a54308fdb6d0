lib_libcore_la_SOURCES += \
    lib/analysis/analysis.c \
    lib/analysis/analysis.h \
    lib/analysis/attacks.c \
    lib/analysis/attacks.h \
    lib/analysis/band_levels.c \
    lib/analysis/band_levels.h \
    lib/analysis/beat.c \
    lib/analysis/beat.h \
    lib/analysis/builder.c \
    lib/analysis/builder.h \
    lib/analysis/classify.c \
    lib/analysis/classify.h \
    lib/analysis/feature_extractor.c \
    lib/analysis/feature_extractor.h \
    lib/analysis/features.c \
    lib/analysis/features.h \
    lib/analysis/hop_analyser.c \
    lib/analysis/hop_analyser.h \
    lib/analysis/novelty.c \
    lib/analysis/novelty.h \
    lib/analysis/onsets.c \
    lib/analysis/onsets.h \
    lib/analysis/pitch.c \
    lib/analysis/pitch.h \
    lib/analysis/trim_silence.c \
    lib/analysis/trim_silence.h
