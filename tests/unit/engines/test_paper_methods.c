/* The walks of the papers, against their descriptions worked out the slow way. */
#include "engines/granular/granular.h"
#include "tests/unit/support/choices.h"

#include <complex.h>

enum { NEIGHBOURS = 5, MAX_GRAINS = 64, STEPS = 300 };

typedef struct {
    int axes;
    double weights[TX_MFCC_COUNT];
    size_t count;
    double points[MAX_GRAINS][TX_MFCC_COUNT];
} Space;

static int load_corpus(void **state)
{
    *state = corpus_of_sound("texture.wav", make_swells(32, 1));
    return 0;
}

static int free_corpus(void **state)
{
    tx_corpus_unref(*state);
    return 0;
}

static Driver *driver_by(TxCorpus *corpus, const char *select)
{
    Driver *driver = driver_new(&tx_granular_engine, corpus, 1);
    driver_pick(driver, "select", select);
    return driver;
}

static void add_point(Space *space, const float *values)
{
    for (int axis = 0; axis < space->axes; axis++)
        space->points[space->count][axis] = values[axis];
    space->count++;
}

static void weigh_by_deviation(Space *space)
{
    for (int axis = 0; axis < space->axes; axis++) {
        double sum = 0;
        double squares = 0;
        for (size_t i = 0; i < space->count; i++) {
            sum += space->points[i][axis];
            squares += pow(space->points[i][axis], 2);
        }
        const double variance = squares / (double)space->count - pow(sum / (double)space->count, 2);
        space->weights[axis] = variance > 1e-9 ? 1 / sqrt(variance) : 0;
    }
}

static double distance(const Space *space, const float *from, size_t grain)
{
    double sum = 0;
    for (int axis = 0; axis < space->axes; axis++)
        sum += pow(space->weights[axis] * (from[axis] - space->points[grain][axis]), 2);
    return sum;
}

/* How many grains, more than a second from `current`, are nearer to `from` than `chosen` is. */
static int rank_of(const Space *space, const float *from, int64_t current, int64_t chosen)
{
    assert_true(llabs(chosen - current) > 1);
    int rank = 0;
    for (int64_t i = 0; i < (int64_t)space->count; i++)
        rank += llabs(i - current) > 1 &&
                distance(space, from, (size_t)i) < 0.9999 * distance(space, from, (size_t)chosen);
    return rank;
}

static const float *values_of(const Space *space, const TxFeatures *features)
{
    return space->axes == TX_MFCC_COUNT ? features->mfcc : features->scalars;
}

static Space space_of_means(const TxCorpus *corpus, int axes)
{
    Space space = {.axes = axes};
    for (size_t i = 0; i < corpus->grain_count; i++)
        add_point(&space, values_of(&space, &corpus->grains[i].mean));
    weigh_by_deviation(&space);
    return space;
}

static void check_draws_evenly_from_the_nearest(Driver *driver, const Space *space)
{
    int drawn[NEIGHBOURS] = {0};
    int64_t current = driver_seek(driver, -1)->index;
    for (int step = 0; step < STEPS; step++) {
        const int64_t chosen = driver_seek(driver, -1)->index;
        const int rank = rank_of(space, values_of(space, &driver->corpus->grains[current].mean),
                                 current, chosen);
        require(rank < NEIGHBOURS);
        drawn[rank]++;
        current = chosen;
    }
    for (int rank = 0; rank < NEIGHBOURS; rank++)
        assert_near(drawn[rank], (double)STEPS / NEIGHBOURS, 28); /* four deviations */
    driver_free(driver);
}

static void descriptors_draws_from_the_five_nearest_beyond_a_second(void **state)
{
    const Space space = space_of_means(*state, TX_DESCRIPTOR_COUNT);
    check_draws_evenly_from_the_nearest(driver_by(*state, "descriptors"), &space);
}

static void mfcc_draws_from_the_five_nearest_beyond_a_second(void **state)
{
    const Space space = space_of_means(*state, TX_MFCC_COUNT);
    check_draws_evenly_from_the_nearest(driver_by(*state, "mfcc"), &space);
}

static void a_weight_scales_its_descriptor(void **state)
{
    Space space = space_of_means(*state, TX_DESCRIPTOR_COUNT);
    Driver *driver = driver_by(*state, "descriptors");
    driver_set(driver, "weight/centroid", 0);
    driver_set(driver, "weight/loudness", 3);
    space.weights[TX_CENTROID] = 0;
    space.weights[TX_LOUDNESS] *= 3;
    check_draws_evenly_from_the_nearest(driver, &space);
}

static void edges_matches_the_exit_to_the_next_entry(void **state)
{
    const TxCorpus *corpus = *state;
    const TxFrames edge = tx_frames(0.2, SOUNDS_RATE_HZ);
    Space space = {.axes = TX_DESCRIPTOR_COUNT};
    TxFeatures mean;
    for (size_t i = 0; i < corpus->grain_count; i++) {
        const TxFrames start = corpus->grains[i].span.start;
        tx_corpus_mean(corpus, (TxSpan){start, start + edge}, &mean);
        add_point(&space, mean.scalars);
    }
    weigh_by_deviation(&space);
    Driver *driver = driver_by(*state, "edges");
    driver_until(driver, 100);
    for (size_t i = 1; i < driver->choices.count; i++) {
        const TxChoice *before = &driver->choices.items[i - 1];
        const TxFrames exit = before->position + before->length;
        tx_corpus_mean(corpus, (TxSpan){exit, exit + edge}, &mean);
        assert_between(rank_of(&space, mean.scalars, before->index, before[1].index), 0,
                       NEIGHBOURS - 1);
    }
    driver_free(driver);
}

static void lengths_offsets_and_fades_are_the_papers(void **state)
{
    const TxCorpus *corpus = *state;
    Driver *driver = driver_by(*state, "descriptors");
    driver_set(driver, "align", 0);
    driver_until(driver, 400);
    double lengths_s[2] = {INFINITY, 0};
    double offsets_s[2] = {0, 0};
    for (size_t i = 1; i < driver->choices.count; i++) {
        const TxChoice *choice = &driver->choices.items[i];
        const double length_s = end_s(choice) - start_s(choice);
        const double offset_s = start_s(choice) - TX_GRAIN_SECONDS * (double)choice->index;
        lengths_s[0] = fmin(lengths_s[0], length_s);
        lengths_s[1] = fmax(lengths_s[1], length_s);
        if (choice->index + 1 < (int64_t)corpus->grain_count) {
            offsets_s[0] = fmin(offsets_s[0], offset_s);
            offsets_s[1] = fmax(offsets_s[1], offset_s);
        }
        assert_int_equal(choice->fade_in, tx_frames(0.2, SOUNDS_RATE_HZ));
        assert_near(choice->correlation, 0, 0);
    }
    assert_between(lengths_s[0], 0.6, 0.62);
    assert_between(lengths_s[1], 0.98, 1);
    assert_between(offsets_s[0], -0.2, -0.18);
    assert_between(offsets_s[1], 0.18, 0.2);
    driver_free(driver);
}

static void random_plays_the_ends_as_often_as_the_middle(void **state)
{
    (void)state;
    enum { SOURCE_S = 5, PASSES = 1000 };
    Driver *driver = driver_over(&tx_granular_engine, make_swells(SOURCE_S, 2));
    driver_pick(driver, "select", "random");
    driver_until(driver, SOURCE_S * PASSES);
    for (int second = 0; second < SOURCE_S; second++) {
        /* A grain is heard from the middle of one fade to the middle of the next. */
        double heard = 0;
        for (int i = 0; i < 20; i++)
            heard += times_heard(driver, second + (i + 0.5) / 20 - 0.1) / 20.0;
        assert_near(heard / PASSES, 1, 0.12);
    }
    driver_free(driver);
}

static void detune_gain_and_variation_are_off_until_asked_for_and_keep_their_bounds(void **state)
{
    Driver *driver = driver_by(*state, "random");
    const TxChoice plain = *driver_seek(driver, -1);
    assert_true(plain.speed == 1 && plain.gain == 1 && plain.filter.b0 == 0);
    driver_set(driver, "detune", 2);
    driver_set(driver, "gain-spread", 3);
    driver_set(driver, "variation", 6);
    double most[3] = {0};
    for (int i = 0; i < 200; i++) {
        const TxChoice *choice = driver_seek(driver, -1);
        const TxBiquad f = choice->filter;
        most[0] = fmax(most[0], fabs(12 * log2(choice->speed)));
        most[1] = fmax(most[1], fabsf(20 * log10f(choice->gain)));
        for (int k = 1; k < 200; k++) {
            const double complex z = cexp(-I * M_PI * k / 200);
            const double gain =
                cabs((f.b0 + f.b1 * z + f.b2 * z * z) / (1 + f.a1 * z + f.a2 * z * z));
            most[2] = fmax(most[2], fabs(20 * log10(gain)));
        }
    }
    assert_between(most[0], 1.8, 2);
    assert_between(most[1], 2.7, 3.001);
    assert_between(most[2], 5.4, 6.001);
    driver_free(driver);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(descriptors_draws_from_the_five_nearest_beyond_a_second),
        cmocka_unit_test(mfcc_draws_from_the_five_nearest_beyond_a_second),
        cmocka_unit_test(a_weight_scales_its_descriptor),
        cmocka_unit_test(edges_matches_the_exit_to_the_next_entry),
        cmocka_unit_test(lengths_offsets_and_fades_are_the_papers),
        cmocka_unit_test(random_plays_the_ends_as_often_as_the_middle),
        cmocka_unit_test(detune_gain_and_variation_are_off_until_asked_for_and_keep_their_bounds),
    };
    return cmocka_run_group_tests(tests, load_corpus, free_corpus);
}
