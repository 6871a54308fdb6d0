#include "engines/loop/loop.h"
#include "tests/unit/support/choices.h"

static void the_loop_is_most_of_the_source_and_its_ends_sound_alike(void **state)
{
    (void)state;
    /* The level falls by 12 dB over the first 2 s, and is steady from there. */
    TxBuffer *sound = make_noise(1, 0.05, 12, SOUNDS_RATE_HZ, 1);
    for (TxFrames i = 0; i < 2 * SOUNDS_RATE_HZ; i++)
        sound->samples[i] *= (float)tx_db_to_gain(12 - 6 * tx_seconds(i, SOUNDS_RATE_HZ));
    Driver *driver = driver_over(&tx_loop_engine, sound);
    const TxChoice first = *driver_seek(driver, -1);
    assert_between(start_s(&first), 1.7, 3);
    assert_between(end_s(&first), 10.5, 12);
    for (int pass = 0; pass < 3; pass++) {
        const TxChoice *again = driver_seek(driver, -1);
        assert_near(start_s(again), start_s(&first), 0.015);
        assert_near(end_s(again), end_s(&first), 0);
        assert_near(again->correlation, 0, 0.1);
    }
    driver_free(driver);
}

static void a_loop_is_a_whole_number_of_beats(void **state)
{
    (void)state;
    static const double beats_s[] = {0.2371, 0.5, 0.9137};
    for (size_t i = 0; i < TX_COUNT(beats_s); i++) {
        Driver *driver = driver_over(&tx_loop_engine, make_clicks(beats_s[i], 7.3));
        driver_seek(driver, -1);
        const TxChoice *loop = driver_seek(driver, -1);
        assert_between(end_s(loop) - start_s(loop), 4.5, 7.3);
        assert_near(remainder(end_s(loop) - start_s(loop), beats_s[i]), 0, 0.002);
        driver_free(driver);
    }
}

static void loop_points_that_the_user_sets_are_kept_exactly(void **state)
{
    (void)state;
    Driver *driver = driver_over(&tx_loop_engine, make_swells(6, 1));
    driver_set(driver, "start", 1.25);
    driver_set(driver, "end", 3);
    driver_set(driver, "fade", 0.3);
    driver_seek(driver, -1);
    const TxChoice *loop = driver_seek(driver, -1);
    assert_near(start_s(loop), 1.25, 0);
    assert_near(end_s(loop), 3, 0);
    assert_int_equal(loop->fade_in, tx_frames(0.3, SOUNDS_RATE_HZ));
    driver_free(driver);
}

static void loop_points_that_make_no_sense_still_play(void **state)
{
    (void)state;
    static const double points_s[][2] = {{2, 1}, {50, 60}, {0, 0}, {1, 1000}, {2.999, 3}};
    Driver *driver = driver_over(&tx_loop_engine, make_swells(3, 1));
    for (size_t i = 0; i < TX_COUNT(points_s); i++) {
        driver_set(driver, "start", points_s[i][0]);
        driver_set(driver, "end", points_s[i][1]);
        for (int pass = 0; pass < 3; pass++)
            assert_between(driver_seek(driver, -1)->length, 0.01 * SOUNDS_RATE_HZ, INFINITY);
    }
    check_choices(driver);
    driver_free(driver);
}

static void the_files_of_a_corpus_play_in_turn(void **state)
{
    (void)state;
    TxBuffer *sound = make_swells(2, 1);
    const char *paths[] = {write_sound("a.wav", sound), write_sound("b.wav", sound),
                           write_sound("c.wav", sound)};
    tx_buffer_unref(sound);
    TxCorpus *corpus = corpus_of_files(paths, TX_COUNT(paths));
    Driver *driver = driver_new(&tx_loop_engine, corpus, 1);
    for (size_t pass = 0; pass < 7; pass++)
        assert_ptr_equal(tx_corpus_file_at(corpus, driver_seek(driver, -1)->position),
                         &corpus->files[pass % TX_COUNT(paths)]);
    driver_free(driver);
    tx_corpus_unref(corpus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_loop_is_most_of_the_source_and_its_ends_sound_alike),
        cmocka_unit_test(a_loop_is_a_whole_number_of_beats),
        cmocka_unit_test(loop_points_that_the_user_sets_are_kept_exactly),
        cmocka_unit_test(loop_points_that_make_no_sense_still_play),
        cmocka_unit_test(the_files_of_a_corpus_play_in_turn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
