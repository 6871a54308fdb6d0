#include "concat/neighbour_index.h"
#include "concat/play_history.h"
#include "concat/timbre_index_build.h"
#include "tests/unit/support/choices.h"

enum { SOURCE_S = 40 };

static int build_index(void **state)
{
    TxCorpus *corpus = corpus_of_sound("texture.wav", make_swells(SOURCE_S, 1));
    TxTimbreIndex *timbre_index = NULL;
    const TxStatus status = tx_timbre_index_build(corpus, NULL, &timbre_index, NULL);
    tx_corpus_unref(corpus);
    *state = timbre_index;
    return status != TX_OK;
}

static int free_index(void **state)
{
    tx_timbre_index_free(*state);
    return 0;
}

static TxSpan span_s(double start, double end)
{
    return (TxSpan){tx_frames(start, SOUNDS_RATE_HZ), tx_frames(end, SOUNDS_RATE_HZ)};
}

static TxSpan any_span(TxRandom *random)
{
    const double start = tx_random_between(random, 0, SOURCE_S - 3);
    return span_s(start, start + tx_random_between(random, 0.01, 3));
}

static void what_was_heard_is_recent_for_nearly_half_the_corpus(void **state)
{
    TxPlayHistory *history = tx_play_history_new(*state, 1);
    tx_play_history_enter(history, 1, span_s(2, 4), 1);
    assert_near(tx_play_history_recency(history, span_s(2, 4)), 1, 0.01);
    assert_near(tx_play_history_recency(history, span_s(3, 5)), 0.5, 0.01);
    assert_near(tx_play_history_recency(history, span_s(4, 6)), 0, 0.01);
    tx_play_history_enter(history, 2, span_s(10, 10 + SOURCE_S / 3.0), 1);
    assert_between(tx_play_history_recency(history, span_s(2, 4)), 0.5, 0.9);
    tx_play_history_enter(history, 3, span_s(30, 30 + SOURCE_S / 6.0), 1);
    assert_near(tx_play_history_recency(history, span_s(2, 4)), 0, 0);
    tx_play_history_free(history);
}

static void playing_a_stretch_puts_it_about_one_pass_ahead(void **state)
{
    TxPlayHistory *history = tx_play_history_new(*state, 1);
    tx_play_history_enter(history, 1, span_s(8, 10), 1);
    tx_play_history_enter(history, 2, span_s(11, 12), 0);
    const float unplayed = tx_play_history_lead(history, span_s(6, 7));
    assert_near(tx_play_history_lead(history, span_s(8, 10)) - unplayed, 1, 0.1);
    assert_near(tx_play_history_lead(history, span_s(11, 12)), unplayed, 0.01);
    tx_play_history_free(history);
}

static void what_is_taken_back_leaves_no_trace(void **state)
{
    TxPlayHistory *straight = tx_play_history_new(*state, 1);
    TxPlayHistory *wavering = tx_play_history_new(*state, 1);
    TxRandom random = {1};
    for (uint64_t serial = 0; serial < 700; serial++) {
        const size_t ahead = serial % 10 ? 0 : tx_random_below(&random, TX_MAX_PLANNED + 2);
        for (size_t i = 0; i < ahead; i++)
            tx_play_history_enter(wavering, serial + i, any_span(&random), 1);
        tx_play_history_rewind(wavering, serial);
        const TxSpan heard = any_span(&random);
        tx_play_history_enter(straight, serial, heard, 1);
        tx_play_history_enter(wavering, serial, heard, 1);
        const TxSpan asked = any_span(&random);
        assert_near(tx_play_history_lead(wavering, asked), tx_play_history_lead(straight, asked),
                    0);
        assert_near(tx_play_history_recency(wavering, asked),
                    tx_play_history_recency(straight, asked), 0);
    }
    tx_play_history_free(straight);
    tx_play_history_free(wavering);
}

static bool has_jumped(const TxPlayHistory *history, double from_s, double to_s)
{
    return tx_play_history_has_jumped(history, tx_frames(from_s, SOUNDS_RATE_HZ),
                                      tx_frames(to_s, SOUNDS_RATE_HZ));
}

static void runs_and_jumps_are_remembered(void **state)
{
    TxPlayHistory *history = tx_play_history_new(*state, 1);
    tx_play_history_enter(history, 1, span_s(1, 2), 1);
    tx_play_history_enter(history, 2, span_s(20, 21), 1);
    tx_play_history_enter(history, 3, span_s(21, 23), 1);
    assert_int_equal(tx_play_history_run(history), 3 * SOUNDS_RATE_HZ);
    assert_true(has_jumped(history, 1.8, 19.8));
    assert_false(has_jumped(history, 2, 25));
    assert_false(has_jumped(history, 12, 30));
    tx_play_history_free(history);
}

static void an_estimate_agrees_with_a_full_look_on_every_vector_path(void **state)
{
    enum { COUNT = 3 * TX_ESTIMATE_BATCH, LENGTH = 20 };
    TxTimbreIndex *timbre_index = *state;
    const TxVectorPath best = timbre_index->path;
    TxPlayHistory *history = tx_play_history_new(timbre_index, 1);
    TxRandom random = {2};
    for (uint64_t serial = 0; serial < 12; serial++)
        tx_play_history_enter(history, serial, any_span(&random), 1);
    uint32_t places[COUNT];
    uint8_t lengths[COUNT];
    memset(lengths, LENGTH, sizeof lengths);
    for (uint32_t i = 0; i < COUNT; i++)
        places[i] = 7 * i;
    for (TxVectorPath path = TX_PORTABLE; path <= best; path++) {
        float recencies[COUNT], leads[COUNT], distances[COUNT];
        timbre_index->path = path;
        tx_play_history_estimate(history, places, lengths, COUNT, recencies, leads);
        tx_timbre_index_distances(timbre_index, 3, places, COUNT, distances);
        double lead_error = 0;
        for (size_t i = 0; i < COUNT; i++) {
            const TxSpan span = {places[i] * timbre_index->step,
                                 (places[i] + LENGTH) * timbre_index->step};
            assert_near(recencies[i], tx_play_history_recency(history, span), 1e-3);
            lead_error += fabsf(leads[i] - tx_play_history_lead(history, span)) / COUNT;
            double distance = 0;
            for (int band = 0; band < TX_BAND_COUNT; band++)
                distance += pow(timbre_index->timbres[3].levels[band] -
                                    timbre_index->timbres[places[i]].levels[band],
                                2);
            assert_near(distances[i] * timbre_index->drift, distance, 0.01);
        }
        assert_between(lead_error, 0, 0.15);
    }
    tx_play_history_free(history);
}

static void neighbours_are_far_nearer_in_timbre_than_places_at_large(void **state)
{
    const TxTimbreIndex *timbre_index = *state;
    TxRandom random = {3};
    double near = 0;
    double anywhere = 0;
    for (size_t place = 0; place < timbre_index->count; place += 10) {
        uint32_t neighbours[8];
        assert_int_equal(
            tx_neighbour_index_draw(timbre_index, place, &random, neighbours, TX_COUNT(neighbours)),
            TX_COUNT(neighbours));
        for (size_t i = 0; i < TX_COUNT(neighbours); i++) {
            near += tx_timbre_index_distance(timbre_index, place, neighbours[i]);
            anywhere += tx_timbre_index_distance(timbre_index, place,
                                                 tx_random_below(&random, timbre_index->count));
        }
    }
    assert_between(near / anywhere, 0, 0.25);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_was_heard_is_recent_for_nearly_half_the_corpus),
        cmocka_unit_test(playing_a_stretch_puts_it_about_one_pass_ahead),
        cmocka_unit_test(what_is_taken_back_leaves_no_trace),
        cmocka_unit_test(runs_and_jumps_are_remembered),
        cmocka_unit_test(an_estimate_agrees_with_a_full_look_on_every_vector_path),
        cmocka_unit_test(neighbours_are_far_nearer_in_timbre_than_places_at_large),
    };
    return cmocka_run_group_tests(tests, build_index, free_index);
}
