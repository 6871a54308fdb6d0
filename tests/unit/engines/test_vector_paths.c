/* The kernels that lie too deep for their own tests to choose a path. */
#include "analysis/attacks.h"
#include "base/random.h"
#include "concat/beat_match.h"
#include "concat/play_history.h"
#include "concat/timbre_index_build.h"
#include "engines/granular/granular.h"
#include "mix/kernels.h"
#include "tests/unit/support/corpora.h"
#include "tests/unit/support/engine_driver.h"
#include "tests/unit/support/known_sounds.h"

enum { COUNT = 3 * TX_ESTIMATE_BATCH };

static TxTimbreIndex *index_of(TxBuffer *sound)
{
    TxCorpus *corpus = corpus_of_sound("texture.wav", sound);
    TxTimbreIndex *timbre_index = NULL;
    require(tx_timbre_index_build(corpus, NULL, &timbre_index, NULL) == TX_OK);
    tx_corpus_unref(corpus);
    return timbre_index;
}

static void a_file_decodes_to_its_samples_on_every_path(void **state)
{
    (void)state;
    for (int channels = 1; channels <= 3; channels++) {
        TxBuffer *noise = make_noise(channels, 0.1, 0.1013, SOUNDS_RATE_HZ, 1);
        const char *file = write_sound("noise.wav", noise);
        for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++) {
            use_vector_path(path);
            TxBuffer *read = read_sound(file);
            for (int channel = 0; channel < channels; channel++)
                assert_memory_equal(tx_buffer_channel(read, channel),
                                    tx_buffer_channel(noise, channel),
                                    noise->frames * sizeof(float));
            tx_buffer_unref(read);
        }
        tx_buffer_unref(noise);
    }
}

static void attacks_fall_at_the_same_times_on_every_path(void **state)
{
    (void)state;
    TxBuffer *clicks = make_clicks(0.1, 1.2);
    double times_s[TX_VECTOR_PATHS][COUNT];
    for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++) {
        use_vector_path(path);
        TxAttacks *attacks = tx_attacks_new(1, clicks->rate_hz);
        require(attacks &&
                tx_attacks_feed(attacks, (const float *[]){clicks->samples}, clicks->frames));
        for (size_t hop = 0; hop < COUNT; hop++) {
            times_s[path][hop] = tx_attack_near(attacks, hop);
            assert_near(times_s[path][hop], times_s[TX_PORTABLE][hop], 0);
        }
        tx_attacks_free(attacks);
    }
    tx_buffer_unref(clicks);
}

static void places_are_as_far_and_as_fresh_on_every_path(void **state)
{
    (void)state;
    TxTimbreIndex *timbre_index = index_of(make_swells(6, 1));
    TxPlayHistory *history = tx_play_history_new(timbre_index, 1);
    require(history);
    TxRandom random = {1};
    uint32_t places[COUNT];
    uint8_t lengths[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        lengths[i] = (uint8_t)(1 + tx_random_below(&random, 10));
        places[i] = (uint32_t)tx_random_below(&random, timbre_index->count - lengths[i]);
        const TxSpan span = {places[i] * timbre_index->step,
                             (places[i] + lengths[i]) * timbre_index->step};
        if (i % 4 == 0)
            tx_play_history_enter(history, i, span, 1);
    }

    float found[TX_VECTOR_PATHS][3][COUNT];
    for (TxVectorPath path = TX_PORTABLE; path <= tx_vector_path(); path++) {
        timbre_index->path = path;
        tx_timbre_index_distances(timbre_index, 7, places, COUNT, found[path][0]);
        tx_play_history_estimate(history, places, lengths, COUNT, found[path][1], found[path][2]);
        for (size_t figure = 0; figure < 3; figure++) {
            assert_true(rms_of(found[path][figure], COUNT) > 0.01);
            for (size_t i = 0; i < COUNT; i++)
                assert_near(found[path][figure][i], found[TX_PORTABLE][figure][i], 1e-5);
        }
    }
    tx_play_history_free(history);
    tx_timbre_index_free(timbre_index);
}

static void a_beat_is_matched_at_the_same_frame_on_every_path(void **state)
{
    (void)state;
    TxTimbreIndex *timbre_index = index_of(make_clicks(0.37, 8));
    require(timbre_index->beat_envelopes);
    const TxSpan bounds = {0, 8L * SOUNDS_RATE_HZ};
    for (TxFrames exit = 20000; exit < 50000; exit += 1777) {
        TxBeatMatch matches[TX_VECTOR_PATHS];
        for (TxVectorPath path = TX_PORTABLE; path <= tx_vector_path(); path++) {
            timbre_index->path = path;
            matches[path] = tx_beat_match(timbre_index, exit, 90000, bounds);
            assert_int_equal(matches[path].entry, matches[TX_PORTABLE].entry);
            assert_near(matches[path].mismatch, matches[TX_PORTABLE].mismatch, 1e-5);
        }
    }
    tx_timbre_index_free(timbre_index);
}

static void a_walk_takes_the_same_grains_on_every_path(void **state)
{
    (void)state;
    TxCorpus *corpus = corpus_of_sound("swells.wav", make_swells(12, 1));
    Driver *drivers[TX_VECTOR_PATHS];
    for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++) {
        use_vector_path(path);
        drivers[path] = driver_new(&tx_granular_engine, corpus, 1);
        for (size_t i = 0; i < 20; i++) {
            const TxFrames position = driver_seek(drivers[path], -1)->position;
            assert_int_equal(position, drivers[TX_PORTABLE]->choices.items[i].position);
        }
    }
    for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++)
        driver_free(drivers[path]);
    tx_corpus_unref(corpus);
}

static void the_meters_sum_the_squares_on_every_path(void **state)
{
    (void)state;
    float ramp[COUNT];
    for (int i = 0; i < COUNT; i++)
        ramp[i] = (float)i;
    for (TxVectorPath path = TX_PORTABLE; path <= tx_vector_path(); path++) {
        float energy = 1;
        tx_kernels(path).add_energy(&energy, ramp, COUNT);
        assert_near(energy, 1 + (COUNT - 1) * COUNT * (2 * COUNT - 1) / 6.0, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(places_are_as_far_and_as_fresh_on_every_path),
        cmocka_unit_test(a_beat_is_matched_at_the_same_frame_on_every_path),
        cmocka_unit_test(a_file_decodes_to_its_samples_on_every_path),
        cmocka_unit_test(attacks_fall_at_the_same_times_on_every_path),
        cmocka_unit_test(a_walk_takes_the_same_grains_on_every_path),
        cmocka_unit_test(the_meters_sum_the_squares_on_every_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
