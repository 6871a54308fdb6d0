# Sound files, their analysis and the cache; `texture analyze` and `generate`; plots.
lib_libcore_la_SOURCES += \
    lib/analysis/analyser.c \
    lib/analysis/analyser.h \
    lib/analysis/analysis.c \
    lib/analysis/analysis.h \
    lib/analysis/attacks.c \
    lib/analysis/attacks.h \
    lib/analysis/beat.c \
    lib/analysis/beat.h \
    lib/analysis/block.h \
    lib/analysis/body.c \
    lib/analysis/body.h \
    lib/analysis/classify.c \
    lib/analysis/classify.h \
    lib/analysis/draft.c \
    lib/analysis/draft.h \
    lib/analysis/features.c \
    lib/analysis/features.h \
    lib/analysis/levels.c \
    lib/analysis/levels.h \
    lib/analysis/meter.c \
    lib/analysis/meter.h \
    lib/analysis/onsets.c \
    lib/analysis/onsets.h \
    lib/analysis/pitch.c \
    lib/analysis/pitch.h \
    lib/corpus/cache.c \
    lib/corpus/cache.h \
    lib/corpus/catalogue.c \
    lib/corpus/catalogue.h \
    lib/corpus/copy.c \
    lib/corpus/copy.h \
    lib/corpus/corpus.c \
    lib/corpus/corpus.h \
    lib/corpus/cues.c \
    lib/corpus/cues.h \
    lib/corpus/decoder.c \
    lib/corpus/decoder.h \
    lib/corpus/diagnosis.c \
    lib/corpus/diagnosis.h \
    lib/corpus/folder.c \
    lib/corpus/folder.h \
    lib/corpus/labels.c \
    lib/corpus/labels.h \
    lib/corpus/layout.c \
    lib/corpus/layout.h \
    lib/corpus/load.c \
    lib/corpus/load.h \
    lib/corpus/markers.c \
    lib/corpus/markers.h \
    lib/corpus/marks.c \
    lib/corpus/marks.h \
    lib/corpus/member.c \
    lib/corpus/member.h \
    lib/corpus/naming.c \
    lib/corpus/naming.h \
    lib/corpus/ogg_serial.c \
    lib/corpus/ogg_serial.h \
    lib/corpus/pager.c \
    lib/corpus/pager.h \
    lib/corpus/riff.c \
    lib/corpus/riff.h \
    lib/corpus/samples.c \
    lib/corpus/samples.h \
    lib/corpus/sndfile_open.c \
    lib/corpus/sndfile_open.h \
    lib/corpus/transfer.c \
    lib/corpus/transfer.h \
    lib/corpus/writer.c \
    lib/corpus/writer.h \
    lib/dsp/kdtree.c \
    lib/dsp/kdtree.h \
    lib/dsp/peak.h \
    lib/dsp/resample.c \
    lib/dsp/resample.h
texture_SOURCES += \
    clients/texture/analyze.c \
    clients/texture/description.c \
    clients/texture/description.h \
    clients/texture/generate.c \
    clients/texture/generate/canvas.c \
    clients/texture/generate/canvas.h \
    clients/texture/generate/recipes.c \
    clients/texture/generate/recipes.h \
    clients/texture/plot.c \
    clients/texture/plot.h \
    clients/texture/plot/chart.c \
    clients/texture/plot/chart.h \
    clients/texture/plot/spectrogram.c \
    clients/texture/plot/spectrogram.h
tests_unit_libsupport_la_SOURCES += \
    tests/unit/support/corpora.c \
    tests/unit/support/corpora.h
UNIT_TESTS += \
    tests/unit/analysis/test_features \
    tests/unit/analysis/test_structure \
    tests/unit/corpus/test_cache \
    tests/unit/corpus/test_disk \
    tests/unit/corpus/test_load \
    tests/unit/corpus/test_markers \
    tests/unit/corpus/test_writer \
    tests/unit/dsp/test_kdtree \
    tests/unit/dsp/test_resample
THREADED_TESTS += \
    tests/unit/corpus/test_disk \
    tests/unit/corpus/test_load
PYTHON_BENCHES += \
    tests/bench/large_corpus.py \
    tests/bench/loading.py
dist_doc_DATA += \
    docs/sounds.md
EXTRA_DIST += \
    tests/system/test_analyze.py \
    tests/system/test_generate.py \
    tests/bench/peers/aubio.c \
    tests/bench/long_sounds.py
