#include "corpus/name_index.h"
#include "io/transliterate.h"
#include "tests/unit/support/corpora.h"

#include <glob.h>
#include <sndfile.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static void a_file_gives_its_samples_and_grains_that_cover_it(void **state)
{
    (void)state;
    const double cases[][2] = {{0.000125, 1}, {0.3, 1}, {1.1, 1}, {1.3, 2}, {4, 5}};
    for (size_t i = 0; i < TX_COUNT(cases); i++) {
        TxBuffer *noise = make_noise(1 + (int)i, 0.1, cases[i][0], 8000, i);
        TxCorpus *corpus = must_load(&(Attempt){0}, write_sound("plain.wav", noise));
        const TxSpan whole = {0, noise->frames};
        TxExcerpt excerpt;
        assert_int_equal(tx_corpus_fetch(corpus, NULL, whole, &excerpt, NULL), TX_OK);
        assert_excerpt(excerpt, whole, noise);
        assert_int_equal(corpus->grain_count, (size_t)cases[i][1]);
        for (size_t grain = 0; grain < corpus->grain_count; grain++) {
            const TxSpan span = corpus->grains[grain].span;
            assert_int_equal(span.start, 6400 * grain);
            assert_int_equal(span.end,
                             grain + 1 < corpus->grain_count ? span.start + 6400 : noise->frames);
            assert_int_equal(tx_corpus_grain_at(corpus, span.start), grain);
            assert_int_equal(tx_corpus_grain_at(corpus, span.end - 1), grain);
        }
        tx_corpus_unref(corpus);
        tx_buffer_unref(noise);
    }
}

static void files_of_mixed_rates_and_channels_share_a_corpus(void **state)
{
    (void)state;
    TxBuffer *sine = make_sine(440, 0.5, 1, 44100);
    const char *folder = scratch_folder("mixed");
    write_noise("mixed/a.wav", 3, 2, 1);
    write_sound("mixed/b.wav", sine);
    TxCorpus *corpus = must_load(&(Attempt){.load = {.rate_hz = 48000, .threads = 2}}, folder);
    assert_int_equal(corpus->channels, 3);
    assert_int_equal(corpus->frames, 3 * 48000);
    assert_ptr_equal(tx_corpus_file_at(corpus, -5), &corpus->files[0]);
    assert_ptr_equal(tx_corpus_file_at(corpus, TX_NEVER), &corpus->files[1]);

    TxExcerpt excerpt;
    require(tx_corpus_read(corpus, corpus->files[1].span, &excerpt, NULL) == TX_OK);
    assert_int_equal(excerpt.start, 2 * 48000);
    assert_int_equal(excerpt.buffer->channels, 1);
    assert_near(amplitude_at(excerpt.buffer->samples, 48000, 440, 48000), 0.5, 0.001);
    const float wanted[TX_SCALAR_COUNT] = {[TX_PITCH] = 440, [TX_ENERGY] = -20};
    assert_int_equal(tx_corpus_grain_like(corpus, wanted, 1 << TX_PITCH | 1 << TX_NOISINESS), 3);
    assert_in_range(tx_corpus_grain_like(corpus, wanted, 1 << TX_ENERGY), 0, 2);
    tx_buffer_unref(excerpt.buffer);
    tx_corpus_unref(corpus);
    tx_buffer_unref(sine);
}

static void samples_that_are_not_finite_become_silence(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(2, 0.1, 1, 8000, 1);
    const float bad[] = {NAN, INFINITY, -INFINITY, 1e-42f, 3e38f, -3e38f};
    const float good[] = {0, 0, 0, 0, 65536, -65536};
    memcpy(noise->samples + 100, bad, sizeof bad);
    const char *path = write_sound("bad.wav", noise);
    memcpy(noise->samples + 100, good, sizeof good);
    TxCorpus *corpus = must_load(&(Attempt){0}, path);
    TxExcerpt excerpt;
    require(tx_corpus_read(corpus, corpus->files[0].span, &excerpt, NULL) == TX_OK);
    assert_excerpt(excerpt, corpus->files[0].span, noise);
    for (int i = 0; i < TX_SCALAR_COUNT; i++)
        assert_true(isfinite(corpus->grains[0].mean.scalars[i]));
    tx_corpus_unref(corpus);
    tx_buffer_unref(noise);
}

static void assert_as_libsndfile_reads(const char *path)
{
    SF_INFO info = {0};
    SNDFILE *file = sf_open(path, SFM_READ, &info);
    if (!file || info.frames == 0) {
        sf_close(file);
        return;
    }
    TxBuffer *sound = read_sound(path);
    require(sound->channels == info.channels && sound->rate_hz == info.samplerate);
    float *plain = calloc((size_t)(sound->frames + 1) * (size_t)info.channels, sizeof *plain);
    require(plain);
    assert_int_equal(sf_readf_float(file, plain, sound->frames + 1), sound->frames);
    /* libsndfile misreads these two, which hold the same samples. */
    if (strstr(path, "24-in-32"))
        memcpy(plain, (float[]){-96 / 0x1p23f, 23052 / 0x1p23f, 1, -8360672 / 0x1p23f},
               4 * sizeof(float));
    for (TxFrames i = 0; i < sound->frames * info.channels; i++)
        assert_near(tx_buffer_channel(sound, (int)(i % info.channels))[i / info.channels], plain[i],
                    0x1p-23);
    free(plain);
    tx_buffer_unref(sound);
    sf_close(file);
}

static void every_sample_format_gives_the_samples_that_it_holds(void **state)
{
    (void)state;
    if (!getenv("TEXTURED_FORMATS"))
        skip();
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof pattern, "%s/*", getenv("TEXTURED_FORMATS"));
    glob_t found;
    require(glob(pattern, 0, NULL, &found) == 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        assert_as_libsndfile_reads(found.gl_pathv[i]);
    globfree(&found);
}

static void assert_names(const TxCorpus *corpus, const char *const *names, size_t count)
{
    require(corpus->file_count == count);
    for (size_t i = 0; i < count; i++)
        assert_string_equal(corpus->files[i].name, names[i]);
}

static void a_folder_reports_bad_sounds_and_passes_over_other_files(void **state)
{
    (void)state;
    const char *folder = scratch_folder("folder");
    scratch_folder("folder/deeper");
    scratch_folder("folder/__MACOSX");
    const char *const sounds[] = {
        "folder/take 10.wav",       "folder/take 9.WAV", "folder/For\xc3\xaat.wav",
        "folder/deeper/take 9.wav", "folder/bare",       "folder/.hidden.wav",
        "folder/__MACOSX/x.wav",    "folder/old.wav.bak"};
    for (size_t i = 0; i < TX_COUNT(sounds); i++)
        write_noise(sounds[i], 1, 0.1, i);
    const char *const others[] = {"folder/._take 9.WAV",    "folder/.DS_Store",
                                  "folder/take 10.wav.asd", "folder/take 10.txt",
                                  "folder/README",          "folder/broken.flac"};
    for (size_t i = 0; i < TX_COUNT(others); i++)
        write_text(others[i], "recorded in 2019\n");
    require(mkfifo(scratch_path("folder/pipe.wav"), 0600) == 0);
    require(symlink("..", scratch_path("folder/deeper/up")) == 0);

    Attempt attempt = {.load.threads = 3};
    TxCorpus *corpus = must_load(&attempt, folder);
    const char *const names[] = {"Foret", "bare", "take_9", "take_9-2", "take_10"};
    assert_names(corpus, names, TX_COUNT(names));
    assert_int_equal(attempt.skipped_count, 2);
    assert_contains(attempt.skipped, "broken.flac: this is not a sound file");
    assert_contains(attempt.skipped, "pipe.wav: this is a pipe");
    tx_corpus_unref(corpus);
}

static void a_file_is_found_by_the_end_of_its_path_or_else_by_its_name(void **state)
{
    (void)state;
    const char *folder = scratch_folder("days");
    scratch_folder("days/day");
    scratch_folder("days/monday");
    write_noise("days/day/rain.wav", 1, 0.1, 1);
    write_noise("days/monday/rain.wav", 1, 0.1, 2);
    TxCorpus *corpus = must_load(&(Attempt){0}, folder);
    const TxCorpusFile *files = corpus->files;
    assert_ptr_equal(tx_corpus_file_for(corpus, files[1].path), &files[1]);
    assert_ptr_equal(tx_corpus_file_for(corpus, "/moved/monday/rain.wav"), &files[1]);
    assert_ptr_equal(tx_corpus_file_for(corpus, "monday/rain.wav"), &files[1]);
    assert_ptr_equal(tx_corpus_file_for(corpus, "day/rain.wav"), &files[0]);
    assert_ptr_equal(tx_corpus_file_for(corpus, "rain-2"), &files[1]);
    assert_null(tx_corpus_file_for(corpus, "/moved/monday/train.wav"));
    assert_null(tx_corpus_file_for(corpus, "ain.wav"));
    tx_corpus_unref(corpus);
}

static void assert_refused(const char *source, TxStatus status, const char *cause)
{
    Attempt attempt = {0};
    TxCorpus *corpus = NULL;
    assert_int_equal(attempt_load(&attempt, source, &corpus), status);
    assert_contains(attempt.error.text, source);
    assert_contains(attempt.error.text, cause);
}

static void a_source_without_sound_is_refused_with_the_cause(void **state)
{
    (void)state;
    assert_refused(scratch_path("missing.wav"), TX_NOT_FOUND, "missing.wav");
    assert_refused(write_text("empty.wav", ""), TX_INVALID, "the file is empty");
    assert_refused(write_noise("header.wav", 1, 0, 1), TX_INVALID, "no audio");
    assert_refused(write_text("cut.wav", "RIFF1234WAVEfmt "), TX_INVALID, "WAV file is damaged");
    assert_refused(write_text("it's.wv", "wvpk"), TX_INVALID, "WavPack");
    assert_refused(write_noise("wide.wav", 65, 0.1, 1), TX_INVALID, "65 channels");
    require(mkfifo(scratch_path("pipe"), 0600) == 0);
    assert_refused(scratch_path("pipe"), TX_INVALID, "pipe (FIFO)");
    assert_refused("/dev/null", TX_INVALID, "device");
    const char *folder = scratch_folder("barren");
    assert_refused(folder, TX_NOT_FOUND, "holds no sound files");
    write_text("barren/only.mp3", "");
    assert_refused(folder, TX_NOT_FOUND, "only.mp3: the file is empty");
}

static void links_lead_a_confined_sender_nowhere_outside(void **state)
{
    (void)state;
    const char *media = scratch_folder("media");
    const char *private = scratch_folder("media-private");
    require(symlink(write_noise("media-private/secret.wav", 1, 0.1, 1),
                    scratch_path("media/file.wav")) == 0);
    require(symlink(write_text("labels.txt", "0 1 secret\n"), scratch_path("media/open.txt")) == 0);
    require(symlink(private, scratch_path("media/folder")) == 0);
    require(symlink(write_noise("media/open.wav", 1, 0.1, 2), scratch_path("media/same.wav")) == 0);
    for (int confined = 0; confined <= 1; confined++) {
        TxAccess *access = tx_access_new(&media, 1, confined);
        Attempt attempt = {.load.access = access};
        TxCorpus *corpus = must_load(&attempt, media);
        const char *const names[] = {"file", "secret", "open", "same"};
        assert_names(corpus, names + 2 * confined, confined ? 2 : 4);
        assert_int_equal(corpus->files[corpus->file_count - 2].marker_count, !confined);
        assert_null(strstr(attempt.skipped, "secret"));
        tx_corpus_unref(corpus);
        free(access);
    }
}

static void adding_shares_the_old_files_and_outlives_the_old_corpus(void **state)
{
    (void)state;
    const char *path = write_noise("twice.wav", 1, 1, 1);
    TxBuffer *first = read_sound(path);
    TxCorpus *base = must_load(&(Attempt){0}, path);
    write_noise("twice.wav", 2, 1, 2);
    TxCorpus *corpus = must_load(&(Attempt){.load.base = base}, path);
    assert_ptr_equal(corpus->files[0].analysis, base->files[0].analysis);
    assert_true(corpus->content_hash != base->content_hash);
    tx_corpus_unref(base);
    assert_names(corpus, (const char *[]){"twice", "twice-2"}, 2);
    TxExcerpt excerpt;
    require(tx_corpus_read(corpus, corpus->files[0].span, &excerpt, NULL) == TX_OK);
    assert_excerpt(excerpt, corpus->files[0].span, first);
    tx_corpus_unref(corpus);
    tx_buffer_unref(first);
}

static void a_lone_model_becomes_a_corpus_of_its_text(void **state)
{
    (void)state;
    const char *path = write_text("rain.model", "\xef\xbb\xbftextured-model 1\r\n");
    TxCorpus *corpus = must_load(&(Attempt){0}, path);
    assert_string_equal(corpus->model, "textured-model 1\n");
    TxCorpus *added = NULL;
    assert_int_equal(attempt_load(&(Attempt){.load.base = corpus}, path, &added), TX_INVALID);
    tx_corpus_unref(corpus);
}

static void names_are_transliterated_cut_and_numbered(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"/a/Pluie d'été (2).flac", "Pluie_dete_2"},
        {"/a/Fore\xcc\x82t.wav", "Foret"},
        {"/a/Stra\xdf"
         "e.wav",
         "Strasse"},
        {"/a/Łódź.wav", "Lodz"},
        {"/a/Дождь.wav", "Dozhd"},
        {"/a/βροχή.wav", "vrochi"},
        {"/a/雨.wav", "sound"},
        {"/a/風.wav", "sound-3"},
        {"/a/sound-2.wav", "sound-2"},
        {"/a/abcdefghijklmnopqrstuvwxyz0123456789.wav", "abcdefghijklmnopqrstuvwxyz012345"},
        {"/a/abcdefghijklmnopqrstuvwxyz012345.ogg", "abcdefghijklmnopqrstuvwxyz0123-2"},
    };
    TxCorpusFile files[TX_COUNT(cases)] = {{0}};
    for (size_t i = 0; i < TX_COUNT(cases); i++)
        files[i].path = (char *)cases[i][0];
    assert_true(tx_name_files(files, TX_COUNT(files)));
    for (size_t i = 0; i < TX_COUNT(cases); i++)
        assert_string_equal(files[i].name, cases[i][1]);
}

static void any_bytes_make_a_valid_name(void **state)
{
    (void)state;
    for (unsigned pair = 0; pair <= 0xFFFF; pair++) {
        const char text[] = {(char)(pair >> 8), (char)pair};
        char name[TX_NAME_SIZE];
        tx_name_from_text(text, sizeof text, "none", name);
        assert_int_equal(tx_name_check(name, NULL), TX_OK);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_gives_its_samples_and_grains_that_cover_it),
        cmocka_unit_test(files_of_mixed_rates_and_channels_share_a_corpus),
        cmocka_unit_test(samples_that_are_not_finite_become_silence),
        cmocka_unit_test(every_sample_format_gives_the_samples_that_it_holds),
        cmocka_unit_test(a_folder_reports_bad_sounds_and_passes_over_other_files),
        cmocka_unit_test(a_file_is_found_by_the_end_of_its_path_or_else_by_its_name),
        cmocka_unit_test(a_source_without_sound_is_refused_with_the_cause),
        cmocka_unit_test(links_lead_a_confined_sender_nowhere_outside),
        cmocka_unit_test(adding_shares_the_old_files_and_outlives_the_old_corpus),
        cmocka_unit_test(a_lone_model_becomes_a_corpus_of_its_text),
        cmocka_unit_test(names_are_transliterated_cut_and_numbered),
        cmocka_unit_test(any_bytes_make_a_valid_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
