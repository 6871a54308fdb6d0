# A unit test is one file, named here without ".c".
check_PROGRAMS = \
    tests/unit/analysis/test_features \
    tests/unit/analysis/test_novelty \
    tests/unit/analysis/test_structure \
    tests/unit/base/test_text \
    tests/unit/blocks/test_pool \
    tests/unit/concat/test_joins \
    tests/unit/concat/test_phase_align \
    tests/unit/concat/test_play_history \
    tests/unit/concat/test_walk \
    tests/unit/config/test_config \
    tests/unit/config/test_forest \
    tests/unit/config/test_hosted \
    tests/unit/config/test_saved_state \
    tests/unit/config/test_schedule \
    tests/unit/control/test_addresses \
    tests/unit/control/test_auto_engine \
    tests/unit/control/test_constraints \
    tests/unit/control/test_corpora \
    tests/unit/control/test_groups \
    tests/unit/control/test_guides \
    tests/unit/control/test_live \
    tests/unit/control/test_modulation \
    tests/unit/control/test_outputs \
    tests/unit/control/test_pattern \
    tests/unit/control/test_regions \
    tests/unit/control/test_scenes \
    tests/unit/control/test_score \
    tests/unit/control/test_voices \
    tests/unit/corpus/test_cache \
    tests/unit/corpus/test_disk \
    tests/unit/corpus/test_load \
    tests/unit/corpus/test_markers \
    tests/unit/corpus/test_spans \
    tests/unit/dsp/test_fft \
    tests/unit/dsp/test_interpolator \
    tests/unit/dsp/test_kdtree \
    tests/unit/dsp/test_lbfgs \
    tests/unit/dsp/test_matrix \
    tests/unit/dsp/test_oversampling \
    tests/unit/dsp/test_resample \
    tests/unit/engines/ri/test_blocks \
    tests/unit/engines/ri/test_continuity \
    tests/unit/engines/ri/test_loss \
    tests/unit/engines/ri/test_stream \
    tests/unit/engines/statistical/test_additions \
    tests/unit/engines/statistical/test_blocks \
    tests/unit/engines/statistical/test_gradients \
    tests/unit/engines/statistical/test_measure \
    tests/unit/engines/statistical/test_model_file \
    tests/unit/engines/statistical/test_stream \
    tests/unit/engines/test_flow \
    tests/unit/engines/test_loop \
    tests/unit/engines/test_markov \
    tests/unit/engines/test_paging \
    tests/unit/engines/test_paper_methods \
    tests/unit/engines/test_vector_paths \
    tests/unit/io/test_sound_writer \
    tests/unit/mix/test_filters \
    tests/unit/mix/test_mixer \
    tests/unit/os/test_files \
    tests/unit/os/test_worker_pool \
    tests/unit/runtime/test_input_history \
    tests/unit/steering/test_sound_spotting

if PROGRAMS
check_PROGRAMS += \
    tests/unit/daemon/test_framing \
    tests/unit/daemon/test_midi \
    tests/unit/daemon/test_network \
    tests/unit/daemon/test_packet \
    tests/unit/daemon/test_send_queue
tests_unit_daemon_test_framing_LDADD = daemon/libosc.la $(LDADD)
tests_unit_daemon_test_midi_LDADD = daemon/libmidi.la $(LDADD)
tests_unit_daemon_test_network_LDADD = daemon/libosc.la $(LDADD)
tests_unit_daemon_test_packet_LDADD = daemon/libosc.la $(LDADD)
tests_unit_daemon_test_send_queue_LDADD = daemon/libosc.la $(LDADD)
endif

# Those that are worth running under ThreadSanitizer.
THREADED_TESTS = \
    tests/unit/control/test_live \
    tests/unit/control/test_regions \
    tests/unit/corpus/test_disk \
    tests/unit/corpus/test_load \
    tests/unit/engines/ri/test_stream \
    tests/unit/engines/statistical/test_stream \
    tests/unit/os/test_worker_pool

TESTS = $(check_PROGRAMS)
AM_TESTS_ENVIRONMENT = export TEXTURED_SOURCE='$(abs_srcdir)';
LDADD = tests/unit/libsupport.la lib/libcore.la $(CMOCKA_LIBS)

check_LTLIBRARIES = tests/unit/libsupport.la
tests_unit_libsupport_la_SOURCES = \
    tests/unit/support/choices.c \
    tests/unit/support/choices.h \
    tests/unit/support/configs.c \
    tests/unit/support/configs.h \
    tests/unit/support/corpora.c \
    tests/unit/support/corpora.h \
    tests/unit/support/steering_measures.c \
    tests/unit/support/steering_measures.h \
    tests/unit/support/pulsed_noise.c \
    tests/unit/support/pulsed_noise.h \
    tests/unit/support/server_rig.c \
    tests/unit/support/server_rig.h \
    tests/unit/support/known_sounds.c \
    tests/unit/support/known_sounds.h \
    tests/unit/support/engine_driver.c \
    tests/unit/support/engine_driver.h \
    tests/unit/support/support.c \
    tests/unit/support/support.h
