#include "engines/markov/markov.h"

#include "engines/markov/chain.h"
#include "tests/unit/support/engine_driver.h"
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/support.h"

static TxCorpus *gusts;

static int load_gusts(void **state)
{
    (void)state;
    gusts = corpus_of_sound("gusts.wav", make_gusts(20, 1, 1));
    return 0;
}

static int free_gusts(void **state)
{
    (void)state;
    tx_corpus_unref(gusts);
    return 0;
}

static Driver *plain_chain(TxCorpus *corpus, double sigma)
{
    Driver *driver = driver_new(&tx_markov_engine, corpus, 1);
    driver_set(driver, "avoid", 0);
    driver_set(driver, "sigma", sigma);
    driver_set(driver, "shortest", 0.3);
    driver_set(driver, "longest", 2);
    driver_set(driver, "fade", 0.005);
    driver_prepare(driver);
    return driver;
}

/* The one that the engine has put on the task cache, which keeps it. */
static const TxChain *chain_of(const Driver *driver, double sigma)
{
    TxTask *linking = tx_chain_link(driver->runtime.task_cache, driver->corpus, 0.3, 2);
    require(tx_task_status(linking, NULL) == TX_OK);
    TxTask *weighing = tx_chain_weigh(driver->runtime.task_cache, linking, sigma);
    require(tx_task_status(weighing, NULL) == TX_OK);
    const TxChain *chain = tx_chain_of(weighing);
    tx_task_release(linking);
    tx_task_release(weighing);
    return chain;
}

static double probability(const TxChain *chain, size_t from, size_t to)
{
    double total = 0;
    double own = 0;
    for (size_t n = 0; n < chain->links[from].count; n++) {
        total += expf(-chain->odds[from].costs[n]);
        own += chain->links[from].to[n] == to ? expf(-chain->odds[from].costs[n]) : 0;
    }
    return own / total;
}

static void transition_counts_agree_with_the_probabilities(void **state)
{
    (void)state;
    enum { STEPS = 12000, MOST_CLIPS = 70 };
    Driver *driver = plain_chain(gusts, 0.1);
    const TxChain *chain = chain_of(driver, 0.1);
    const size_t count = chain->clips->spans.count;
    require(count <= MOST_CLIPS);
    static int counts[MOST_CLIPS][MOST_CLIPS];
    int visits[MOST_CLIPS] = {0};
    int64_t from = driver_seek(driver, -1)->index;
    for (int step = 0; step < STEPS; step++) {
        const int64_t to = driver_seek(driver, -1)->index;
        assert_true(probability(chain, (size_t)from, (size_t)to) > 0);
        counts[from][to]++;
        visits[from]++;
        from = to;
    }

    double chi_square = 0;
    double cells = 0;
    for (size_t i = 0; i < count; i++) {
        assert_between(visits[i], 0.6 * STEPS / (double)count, 1.4 * STEPS / (double)count);
        for (size_t j = 0; j < count; j++) {
            const double p = probability(chain, i, j);
            if (p * visits[i] < 5)
                continue;
            chi_square += pow(counts[i][j] - p * visits[i], 2) / (p * (1 - p) * visits[i]);
            cells++;
        }
    }
    assert_true(cells > 100);
    assert_near(chi_square, cells, 4 * sqrt(2 * cells));
    driver_free(driver);
}

/* Balancing scales whole columns, which leaves each cross ratio as the paper has it. */
static void odds_follow_the_papers_exponential_law(void **state)
{
    (void)state;
    Driver *driver = plain_chain(gusts, 0.5);
    const TxChain *chain = chain_of(driver, 0.5);
    const TxSpan *spans = chain->clips->spans.items;
    int checked = 0;
    for (size_t a = 0, b = 12; b < chain->clips->spans.count; a++, b++) {
        const size_t x = chain->links[a].to[2];
        const size_t y = chain->links[a].to[8];
        if (probability(chain, b, x) * probability(chain, b, y) == 0)
            continue;
        const double ratio = probability(chain, a, x) * probability(chain, b, y) /
                             (probability(chain, a, y) * probability(chain, b, x));
        const double lead = tx_clips_similarity(chain->clips, spans[a].end, spans[x].start) +
                            tx_clips_similarity(chain->clips, spans[b].end, spans[y].start) -
                            tx_clips_similarity(chain->clips, spans[a].end, spans[y].start) -
                            tx_clips_similarity(chain->clips, spans[b].end, spans[x].start);
        assert_near(log(ratio), lead / 0.5, 1e-3);
        checked++;
    }
    assert_true(checked >= 5);
    driver_free(driver);
}

static void clips_begin_where_the_sound_changes_and_like_follows_like(void **state)
{
    (void)state;
    static const double pitches_hz[] = {300, 1200, 4000};
    TxBuffer *sound = make_noise(1, 0.003, 21, SOUNDS_RATE_HZ, 1);
    for (int n = 0; n < 30; n++)
        add_chirp(sound, 0.7 * n, 0.7, pitches_hz[n % 3], pitches_hz[n % 3], 0.2);
    TxCorpus *corpus = corpus_of_sound("tune.wav", sound);
    Driver *driver = plain_chain(corpus, 0.02);
    const TxClips *clips = chain_of(driver, 0.02)->clips;
    assert_int_equal(clips->spans.count, 30);
    for (size_t n = 1; n < 30; n++)
        assert_near(tx_seconds(clips->spans.items[n].start, SOUNDS_RATE_HZ), 0.7 * (double)n, 0.03);

    int jumps = 0;
    for (int64_t step = 0, from = driver_seek(driver, -1)->index; step < 300; step++) {
        const int64_t to = driver_seek(driver, -1)->index;
        assert_true(to % 3 == (from + 1) % 3 || from == 29);
        jumps += to != from + 1;
        from = to;
    }
    assert_true(jumps > 100);
    driver_free(driver);
    tx_corpus_unref(corpus);
}

static void no_sigma_traps_the_walk_or_ends_it(void **state)
{
    (void)state;
    static const double sigmas[] = {0.001, 0.02, 10};
    TxBuffer *rising = make_noise(1, 0.001, 10, SOUNDS_RATE_HZ, 1);
    add_chirp(rising, 0, 10, 200, 6000, 0.2);
    const char *files[] = {store_sound("rising.wav", rising), gusts->files[0].path};
    TxCorpus *corpus = corpus_of_files(files, 2);
    for (size_t i = 0; i < TX_COUNT(sigmas); i++) {
        Driver *driver = plain_chain(corpus, sigmas[i]);
        bool heard[100] = {false};
        const size_t count = chain_of(driver, sigmas[i])->clips->spans.count;
        require(count <= TX_COUNT(heard));
        driver_seek(driver, corpus->files[0].span.end - SOUNDS_RATE_HZ / 2);
        for (int64_t step = 0, last = -1; step < 1500; step++) {
            const int64_t clip = driver_seek(driver, -1)->index;
            assert_true(clip != last);
            heard[last = clip] = true;
        }
        for (size_t clip = 0; clip < count; clip++)
            assert_true(heard[clip]);
        driver_free(driver);
    }
    tx_corpus_unref(corpus);
}

static double share_heard_lately(double avoid)
{
    Driver *driver = driver_new(&tx_markov_engine, gusts, 1);
    driver_set(driver, "avoid", avoid);
    driver_until(driver, 300);
    double again = 0;
    for (size_t i = 8; i < driver->choices.count; i++)
        for (size_t back = 1; back <= 8; back++)
            again += driver->choices.items[i].index == driver->choices.items[i - back].index;
    again /= (double)driver->choices.count;
    driver_free(driver);
    return again;
}

static void avoidance_keeps_a_clip_from_coming_back_soon(void **state)
{
    (void)state;
    assert_between(share_heard_lately(0), 0.05, 1);
    assert_between(share_heard_lately(1), 0, 0.01);
}

static void grains_taken_back_are_chosen_the_same_again(void **state)
{
    (void)state;
    Driver *driver = driver_new(&tx_markov_engine, gusts, 1);
    TxFrames positions[60];
    for (size_t i = 0; i < 60; i++)
        positions[i] = driver_seek(driver, -1)->position;
    driver_retract(driver, 40);
    for (size_t i = 20; i < 60; i++)
        assert_int_equal(driver_seek(driver, -1)->position, positions[i]);
    driver_free(driver);
}

static void silence_and_sounds_shorter_than_a_clip_play_on(void **state)
{
    (void)state;
    TxBuffer *sounds[] = {tx_buffer_new(1, SOUNDS_RATE_HZ, SOUNDS_RATE_HZ),
                          make_noise(1, 0.1, 0.002, SOUNDS_RATE_HZ, 1),
                          make_noise(1, 0.1, 0.04, SOUNDS_RATE_HZ, 1),
                          make_noise(2, 0.1, 0.7, SOUNDS_RATE_HZ, 1)};
    for (size_t i = 0; i < TX_COUNT(sounds); i++) {
        TxCorpus *corpus = corpus_of_sound("short.wav", sounds[i]);
        Driver *driver = driver_new(&tx_markov_engine, corpus, 1);
        for (int step = 0; step < 50; step++) {
            const TxChoice *choice = driver_seek(driver, -1);
            assert_true(choice->length >= SOUNDS_RATE_HZ / 100);
            assert_true(choice->offset + choice->length + choice->fade_out <=
                        choice->buffer->frames);
        }
        driver_free(driver);
        tx_corpus_unref(corpus);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(transition_counts_agree_with_the_probabilities),
        cmocka_unit_test(odds_follow_the_papers_exponential_law),
        cmocka_unit_test(clips_begin_where_the_sound_changes_and_like_follows_like),
        cmocka_unit_test(no_sigma_traps_the_walk_or_ends_it),
        cmocka_unit_test(avoidance_keeps_a_clip_from_coming_back_soon),
        cmocka_unit_test(grains_taken_back_are_chosen_the_same_again),
        cmocka_unit_test(silence_and_sounds_shorter_than_a_clip_play_on),
    };
    return cmocka_run_group_tests(tests, load_gusts, free_gusts);
}
