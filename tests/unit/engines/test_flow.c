#include "engines/granular/granular.h"
#include "tests/unit/support/choices.h"

enum { SWELLS_S = 30 };

static int load_corpus(void **state)
{
    *state = corpus_of_sound("texture.wav", make_swells(SWELLS_S, 1));
    return 0;
}

static int free_corpus(void **state)
{
    tx_corpus_unref(*state);
    return 0;
}

static bool is_jump(const TxChoice *choice)
{
    return choice->position != choice[-1].position + choice[-1].length;
}

static void all_of_the_source_is_heard_about_equally_often(void **state)
{
    enum { PASSES = 40 };
    Driver *driver = driver_new(&tx_granular_engine, *state, 1);
    driver_until(driver, PASSES * SWELLS_S);
    /* The very ends are heard only in fades. */
    for (int second = 1; second < SWELLS_S - 1; second++) {
        double heard = 0;
        for (int tenth = 0; tenth < 10; tenth++)
            heard += times_heard(driver, second + tenth / 10.0) / 10.0;
        assert_near(heard, PASSES, 0.15 * PASSES);
    }
    driver_free(driver);
}

static void hardly_anything_returns_within_a_third_of_the_source(void **state)
{
    Driver *driver = driver_new(&tx_granular_engine, *state, 2);
    driver_until(driver, 20 * SWELLS_S);
    const TxChoice *choices = driver->choices.items;
    TxFrames repeated = 0;
    for (size_t i = 0; i < driver->choices.count; i++) {
        const TxSpan span = {choices[i].position, choices[i].position + choices[i].length};
        TxFrames ago = 0;
        for (size_t k = i; k-- > 0 && ago + choices[k].length < driver->corpus->frames / 3;) {
            repeated += tx_span_overlap(
                span, (TxSpan){choices[k].position, choices[k].position + choices[k].length});
            ago += choices[k].length;
        }
    }
    assert_between((double)repeated / (double)driver->frames, 0, 0.01);
    driver_free(driver);
}

/* Of the change in level at a jump, by the formula that made the swells. */
static double mean_step_db(Driver *driver)
{
    driver_until(driver, 10 * SWELLS_S);
    double sum = 0;
    for (size_t i = 1; i < driver->choices.count; i++) {
        const TxChoice *choice = &driver->choices.items[i];
        sum += fabs(20 * log10((0.7 + 0.3 * sin(0.43 * (start_s(choice) + 1))) /
                               (0.7 + 0.3 * sin(0.43 * (end_s(choice - 1) + 1)))));
    }
    sum /= (double)driver->choices.count;
    driver_free(driver);
    return sum;
}

static void joins_are_far_smoother_than_chance(void **state)
{
    Driver *careless = driver_new(&tx_granular_engine, *state, 3);
    driver_set(careless, "smoothness", 0);
    assert_between(mean_step_db(careless), 2, INFINITY);
    assert_between(mean_step_db(driver_new(&tx_granular_engine, *state, 3)), 0, 0.8);
}

static void the_mean_length_is_the_one_asked_for(void **state)
{
    static const double lengths_s[] = {0.05, 0.4, 1.2, 2.5};
    for (size_t i = 0; i < TX_COUNT(lengths_s); i++) {
        Driver *driver = driver_new(&tx_granular_engine, *state, 4);
        driver_set(driver, "length", lengths_s[i]);
        driver_until(driver, 300 * lengths_s[i]);
        assert_near(300.0 / (double)driver->choices.count, 1, 0.1);
        driver_free(driver);
    }
}

/* The most grains in a row that `a`, from `first` on, has in common with `b` before `end`, to a
 * tenth of a second. */
static size_t longest_shared(const Driver *a, size_t first, const Driver *b, size_t end)
{
    size_t longest = 0;
    for (size_t i = first; i < a->choices.count; i++)
        for (size_t k = 0; k < end; k++) {
            size_t n = 0;
            while (i + n < a->choices.count && k + n < end &&
                   llabs(a->choices.items[i + n].position - b->choices.items[k + n].position) <
                       SOUNDS_RATE_HZ / 10)
                n++;
            longest = TX_MAX(longest, n);
        }
    return longest;
}

static void hours_pass_without_a_cycle(void **state)
{
    Driver *driver = driver_new(&tx_granular_engine, *state, 5);
    driver_until(driver, 3 * 3600);
    const size_t last = driver->choices.count - 400;
    assert_between(longest_shared(driver, last, driver, last), 0, 10);
    driver_free(driver);
}

static void two_voices_go_their_own_ways(void **state)
{
    Driver *one = driver_new(&tx_granular_engine, *state, 6);
    Driver *other = driver_new(&tx_granular_engine, *state, 7);
    driver_seek(one, 0);
    driver_seek(other, 0);
    driver_until(one, 300);
    driver_until(other, 300);
    assert_between(longest_shared(one, 0, other, other->choices.count), 0, 5);
    driver_free(one);
    driver_free(other);
}

static void one_thunderclap_comes_whole_and_once_a_pass_but_not_on_the_dot(void **state)
{
    (void)state;
    enum { SOURCE_S = 40, CLAP_S = 17, PASSES = 12 };
    TxBuffer *storm = make_noise(1, 0.01, SOURCE_S, SOUNDS_RATE_HZ, 1);
    add_burst(storm, CLAP_S, 0.2, 1);
    Driver *driver = driver_over(&tx_granular_engine, storm);
    driver_until(driver, PASSES * SOURCE_S);
    assert_near(times_heard(driver, CLAP_S + 0.1), PASSES, 1);
    double now_s = 0;
    double last_s = -INFINITY;
    double shortest_s = INFINITY;
    for (size_t i = 0; i < driver->choices.count; i++) {
        const TxChoice *choice = &driver->choices.items[i];
        /* For 2.3 s the clap is over twice as loud as the rain. */
        if (i > 0 && is_jump(choice)) {
            assert_false(start_s(choice) > CLAP_S && start_s(choice) < CLAP_S + 2.3);
            assert_false(end_s(choice - 1) > CLAP_S && end_s(choice - 1) < CLAP_S + 2.3);
        }
        if (start_s(choice) <= CLAP_S && end_s(choice) > CLAP_S) {
            shortest_s = fmin(shortest_s, now_s - last_s);
            last_s = now_s;
        }
        now_s += end_s(choice) - start_s(choice);
    }
    assert_between(shortest_s, SOURCE_S / 3.0, 0.85 * SOURCE_S);
    driver_free(driver);
}

static void no_fade_runs_through_a_crackle(void **state)
{
    (void)state;
    enum { CRACKLES = 60 };
    TxBuffer *fire = make_noise(1, 0.002, 20, SOUNDS_RATE_HZ, 1);
    TxRandom random = {1};
    double times_s[CRACKLES];
    for (int i = 0; i < CRACKLES; i++) {
        times_s[i] = (i ? times_s[i - 1] : 0.2) + tx_random_between(&random, 0.1, 0.5);
        add_burst(fire, times_s[i], tx_random_between(&random, 0.05, 0.2), 0.005);
    }
    Driver *driver = driver_over(&tx_granular_engine, fire);
    driver_set(driver, "fade", 0.3);
    driver_until(driver, 400);
    for (size_t i = 1; i < driver->choices.count; i++) {
        const TxChoice *choice = &driver->choices.items[i];
        const double fade_s = tx_seconds(choice->fade_in, SOUNDS_RATE_HZ);
        for (int k = 0; k < CRACKLES && is_jump(choice); k++) {
            const double after_entry_s = times_s[k] - start_s(choice);
            const double after_exit_s = times_s[k] - end_s(choice - 1);
            assert_false(after_entry_s > -0.01 && after_entry_s < fade_s);
            assert_false(after_exit_s > -0.01 && after_exit_s < fade_s);
        }
    }
    driver_free(driver);
}

static void the_fades_and_silence_at_the_ends_are_left_out(void **state)
{
    (void)state;
    TxBuffer *sound = make_noise(1, 0.1, 16, SOUNDS_RATE_HZ, 1);
    for (TxFrames i = 0; i < sound->frames; i++) {
        const double from_end_s = tx_seconds(TX_MIN(i, sound->frames - i), SOUNDS_RATE_HZ);
        sound->samples[i] *= (float)TX_CLAMP(from_end_s - 1, 0, 1);
    }
    Driver *driver = driver_over(&tx_granular_engine, sound);
    driver_until(driver, 300);
    for (size_t i = 0; i < driver->choices.count; i++) {
        assert_between(start_s(&driver->choices.items[i]), 1.5, 14.5);
        assert_between(end_s(&driver->choices.items[i]), 1.5, 14.5);
    }
    driver_free(driver);
}

static void unlike_files_each_get_their_share(void **state)
{
    (void)state;
    TxBuffer *sounds[] = {make_noise(1, 0.01, 8, SOUNDS_RATE_HZ, 1), make_swells(16, 1),
                          make_sine(300, 0.3, 8, SOUNDS_RATE_HZ)};
    const char *paths[] = {write_sound("a.wav", sounds[0]), write_sound("b.wav", sounds[1]),
                           write_sound("c.wav", sounds[2])};
    TxCorpus *corpus = corpus_of_files(paths, TX_COUNT(paths));
    Driver *driver = driver_new(&tx_granular_engine, corpus, 1);
    driver_until(driver, 30 * 32);
    double shares[3] = {0};
    for (size_t i = 0; i < driver->choices.count; i++) {
        const TxChoice *choice = &driver->choices.items[i];
        shares[tx_corpus_file_at(corpus, choice->position) - corpus->files] +=
            (double)choice->length / (double)driver->frames;
    }
    for (size_t i = 0; i < TX_COUNT(sounds); i++) {
        assert_near(shares[i], (double)sounds[i]->frames / (double)corpus->frames, 0.06);
        tx_buffer_unref(sounds[i]);
    }
    driver_free(driver);
    tx_corpus_unref(corpus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_of_the_source_is_heard_about_equally_often),
        cmocka_unit_test(hardly_anything_returns_within_a_third_of_the_source),
        cmocka_unit_test(joins_are_far_smoother_than_chance),
        cmocka_unit_test(the_mean_length_is_the_one_asked_for),
        cmocka_unit_test(hours_pass_without_a_cycle),
        cmocka_unit_test(two_voices_go_their_own_ways),
        cmocka_unit_test(one_thunderclap_comes_whole_and_once_a_pass_but_not_on_the_dot),
        cmocka_unit_test(no_fade_runs_through_a_crackle),
        cmocka_unit_test(the_fades_and_silence_at_the_ends_are_left_out),
        cmocka_unit_test(unlike_files_each_get_their_share),
    };
    return cmocka_run_group_tests(tests, load_corpus, free_corpus);
}
