/* What holds for every way of walking a corpus, however awkward the corpus. */
#include "engines/granular/granular.h"
#include "engines/loop/loop.h"
#include "tests/unit/support/choices.h"
#include "tests/unit/support/corpora.h"

#include <stdio.h>

static const char *const methods[] = {"flow", "descriptors", "mfcc", "edges", "random", "loop"};

static Driver *driver_by(size_t method, TxCorpus *corpus)
{
    if (strcmp(methods[method], "loop") == 0)
        return driver_new(&tx_loop_engine, corpus, 1);
    Driver *driver = driver_new(&tx_granular_engine, corpus, 1);
    driver_pick(driver, "select", methods[method]);
    return driver;
}

/* Plays, seeks at both ends and beyond, and plays with the longest and shortest of settings. */
static void check_plays(TxCorpus *corpus)
{
    const TxFrames seeks[] = {corpus->frames - 1, 0, corpus->frames, corpus->frames / 2};
    for (size_t method = 0; method < TX_COUNT(methods); method++) {
        Driver *driver = driver_by(method, corpus);
        for (int i = 0; i < TX_MAX_PLANNED; i++)
            driver_seek(driver, -1);
        /* As many grains as can be planned must outlast a control thread that is held up. */
        assert_between(tx_seconds(driver->frames, corpus->rate_hz), 0.6, INFINITY);
        for (int i = 0; i < 80; i++) {
            driver_set(driver, "fade", (double[]){0, 0.01, 0.2, 4}[i / 20]);
            if (driver->class == &tx_granular_engine)
                driver_set(driver, "length", (double[]){8, 0.02, 0.5}[i % 3]);
            driver_seek(driver, i % 5 ? -1 : seeks[i / 5 % TX_COUNT(seeks)]);
        }
        check_choices(driver);
        driver_free(driver);
    }
    tx_corpus_unref(corpus);
}

static void silence_and_dc_play(void **state)
{
    (void)state;
    check_plays(corpus_of_sound("texture.wav", make_sine(0, 0, 3, SOUNDS_RATE_HZ)));
    TxBuffer *dc = make_sine(0, 0, 3, SOUNDS_RATE_HZ);
    for (TxFrames i = 0; i < dc->frames; i++)
        dc->samples[i] = 0.5F;
    check_plays(corpus_of_sound("texture.wav", dc));
}

static void a_source_of_any_length_plays(void **state)
{
    (void)state;
    static const int frames[] = {1, 2, 100, 319, 321, 800, 801, 3000, 12800, 20000, 33000};
    for (size_t i = 0; i < TX_COUNT(frames); i++)
        check_plays(
            corpus_of_sound("texture.wav", make_noise(1, 0.1, tx_seconds(frames[i], SOUNDS_RATE_HZ),
                                                      SOUNDS_RATE_HZ, i)));
}

static void a_sound_of_few_or_many_beats_plays(void **state)
{
    (void)state;
    check_plays(corpus_of_sound("texture.wav", make_clicks(0.5, 2.2)));
    check_plays(corpus_of_sound("texture.wav", make_clicks(0.11, 5)));
}

static void a_beat_plays_at_the_lowest_rate_and_a_hum_at_the_highest(void **state)
{
    (void)state;
    TxBuffer *beat = make_noise(1, 0.001, 6, 1000, 1);
    for (int i = 0; i < 20; i++)
        add_burst(beat, 0.1 + 0.3 * i, 0.2, 0.01);
    TxCorpus *corpus = corpus_of_sound("texture.wav", beat);
    assert_near(corpus->beat_s, 0.3, 0.002);
    check_plays(corpus);
    check_plays(corpus_of_sound("texture.wav", make_sine(100, 0.5, 0.3, 768000)));
}

static TxCorpus *load_many(size_t count, double shortest_s, double longest_s)
{
    const char *paths[100];
    TxRandom random = {count};
    for (size_t i = 0; i < count; i++) {
        char name[32];
        snprintf(name, sizeof name, "%zu.wav", i);
        TxBuffer *sound = make_noise((int[]){1, 2, 6}[i % 3], 0.1,
                                     tx_random_between(&random, shortest_s, longest_s),
                                     i % 4 ? SOUNDS_RATE_HZ : 11025, i);
        paths[i] = store_sound(name, sound);
    }
    return corpus_of_files(paths, count);
}

static void many_files_of_mixed_lengths_rates_and_channels_play(void **state)
{
    (void)state;
    check_plays(load_many(100, 0.0002, 0.06));
    check_plays(load_many(12, 0.01, 1.5));
}

static void each_of_many_tiny_files_is_heard(void **state)
{
    (void)state;
    TxCorpus *corpus = load_many(40, 0.08, 0.25);
    Driver *driver = driver_by(0, corpus);
    driver_until(driver, 100);
    for (size_t i = 0; i < corpus->file_count; i++) {
        const TxSpan span = corpus->files[i].span;
        assert_true(times_heard(driver, tx_seconds((span.start + span.end) / 2, corpus->rate_hz)) >
                    0);
    }
    driver_free(driver);
    tx_corpus_unref(corpus);
}

static void a_seek_is_where_the_next_grain_starts(void **state)
{
    (void)state;
    TxCorpus *corpus = corpus_of_sound("texture.wav", make_swells(10, 1));
    for (size_t method = 0; method < TX_COUNT(methods); method++) {
        Driver *driver = driver_by(method, corpus);
        for (TxFrames seek = 0; seek < 9 * SOUNDS_RATE_HZ; seek += 12345)
            assert_int_equal(driver_seek(driver, seek)->position, seek);
        driver_free(driver);
    }
    tx_corpus_unref(corpus);
}

static void check_same(const TxChoice *a, const TxChoice *b)
{
    assert_int_equal(a->position, b->position);
    assert_int_equal(a->length, b->length);
    assert_int_equal(a->fade_in, b->fade_in);
    assert_near(a->correlation, b->correlation, 0);
}

static void grains_that_were_taken_back_change_nothing(void **state)
{
    (void)state;
    TxCorpus *corpus = corpus_of_sound("texture.wav", make_swells(12, 1));
    TxRandom random = {1};
    for (size_t method = 0; method < TX_COUNT(methods); method++) {
        Driver *straight = driver_by(method, corpus);
        Driver *wavering = driver_by(method, corpus);
        for (int step = 0; step < 40; step++) {
            const size_t ahead = step % 8 ? tx_random_below(&random, 4) : TX_MAX_PLANNED;
            for (size_t i = 0; i < ahead; i++)
                driver_seek(wavering, i ? -1 : step * 1000);
            driver_retract(wavering, ahead);
            check_same(driver_seek(straight, -1), driver_seek(wavering, -1));
        }
        driver_free(straight);
        driver_free(wavering);
    }
    tx_corpus_unref(corpus);
}

static TxCorpus *load_on_disk(const char *path)
{
    Attempt attempt = {
        .load = {.memory_bytes = 2 << 20, .threads = 1, .cache = scratch_cache("cache")}};
    TxCorpus *corpus = must_load(&attempt, path);
    require(corpus->pager);
    return corpus;
}

static const char *write_hum(void)
{
    TxBuffer *sound = make_swells(40, 1);
    for (TxFrames i = 0; i < sound->frames; i++)
        sound->samples[i] += (float)(0.1 * sin(0.021 * (double)i));
    return store_sound("hum.wav", sound);
}

static void a_corpus_on_the_disk_plays_as_it_does_from_memory(void **state)
{
    (void)state;
    const char *path = write_hum();
    TxCorpus *in_memory = corpus_of_files(&path, 1);
    for (size_t method = 0; method < TX_COUNT(methods); method++) {
        TxCorpus *on_disk = load_on_disk(path);
        Driver *held = driver_by(method, in_memory);
        Driver *paged = driver_by(method, on_disk);
        tx_corpus_unref(on_disk);
        for (int step = 0; step < 30 && held->class != &tx_loop_engine; step++)
            check_same(driver_seek(held, -1), driver_seek(paged, -1));
        /* A loop on the disk comes in pieces. */
        driver_until(held, 100);
        driver_until(paged, tx_seconds(held->frames, SOUNDS_RATE_HZ));
        assert_int_equal(paged->frames, held->frames);
        check_choices(paged);
        driver_free(held);
        driver_free(paged);
    }
    tx_corpus_unref(in_memory);
}

static void sound_goes_on_while_the_disk_is_late(void **state)
{
    (void)state;
    TxCorpus *corpus = load_on_disk(write_hum());
    Driver *driver = driver_by(0, corpus);
    tx_corpus_unref(corpus);
    driver_seek(driver, -1);
    tx_worker_pool_pause(driver->runtime.pool, TX_WORK_SOUND, true);
    driver->urgent = true;
    int stand_ins = 0;
    for (int step = 0; step < 30; step++)
        stand_ins += driver_seek(driver, -1)->replayed;
    assert_between(stand_ins, 1, 30);
    check_choices(driver);
    tx_worker_pool_pause(driver->runtime.pool, TX_WORK_SOUND, false);
    driver_free(driver);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(silence_and_dc_play),
        cmocka_unit_test(a_source_of_any_length_plays),
        cmocka_unit_test(a_sound_of_few_or_many_beats_plays),
        cmocka_unit_test(a_beat_plays_at_the_lowest_rate_and_a_hum_at_the_highest),
        cmocka_unit_test(many_files_of_mixed_lengths_rates_and_channels_play),
        cmocka_unit_test(each_of_many_tiny_files_is_heard),
        cmocka_unit_test(a_seek_is_where_the_next_grain_starts),
        cmocka_unit_test(grains_that_were_taken_back_change_nothing),
        cmocka_unit_test(a_corpus_on_the_disk_plays_as_it_does_from_memory),
        cmocka_unit_test(sound_goes_on_while_the_disk_is_late),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
