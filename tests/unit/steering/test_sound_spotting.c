#include "steering/sound_spotting.h"

#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/support.h"

static const float USUAL_THRESHOLD = 0.3F;

static TxSpan span_of(double start_s, double end_s)
{
    return (TxSpan){tx_frames(start_s, SOUNDS_RATE_HZ), tx_frames(end_s, SOUNDS_RATE_HZ)};
}

static TxSpans spot(const TxCorpus *corpus, TxSpan example, float threshold, size_t most)
{
    TxSpans spans = {0};
    require(tx_spans_add(&spans, example));
    assert_int_equal(tx_spot(corpus, threshold, most, NULL, &spans, NULL), TX_OK);
    return spans;
}

static double planted_at(int n)
{
    return 1 + 2.9 * n + 0.137 * (n % 4);
}

static void planted_events_are_found_among_gusts_and_other_events(void **state)
{
    (void)state;
    TxBuffer *sound = make_gusts(34, 4, 1);
    for (int n = 0; n <= 10; n++) {
        add_chirp(sound, planted_at(n), 0.4, 900, 2400, 0.2 * tx_db_to_gain(3 * (n % 3 - 1)));
        add_chirp(sound, planted_at(n) + 1.4, 0.4, n % 2 ? 2400 : 500, n % 2 ? 900 : 500, 0.2);
    }
    TxCorpus *corpus = corpus_of_sound("planted.wav", sound);
    const TxSpan example = span_of(planted_at(0) - 0.05, planted_at(0) + 0.45);
    TxSpans spans = spot(corpus, example, USUAL_THRESHOLD, 100);
    size_t found = 0;
    for (int n = 1; n <= 10; n++) {
        const TxSpan event = span_of(planted_at(n), planted_at(n) + 0.4);
        found += tx_spans_overlap(&spans, event) == tx_span_length(event);
    }
    assert_in_range(found, 9, 10);
    assert_in_range(spans.count - 1 - found, 0, 1);
    assert_memory_equal(&spans.items[0], &example, sizeof example);
    tx_spans_clear(&spans);

    spans = spot(corpus, example, 0, 100);
    assert_int_equal(spans.count, 1);
    tx_spans_clear(&spans);
    spans = spot(corpus, example, 1, 4);
    assert_int_equal(spans.count, 4);
    tx_spans_clear(&spans);
    tx_corpus_unref(corpus);
}

static void a_texture_finds_its_other_stretches(void **state)
{
    (void)state;
    TxBuffer *sound = make_noise(1, 0.02, 30, SOUNDS_RATE_HZ, 1);
    add_chirp(sound, 2, 6, 400, 400, 0.2);
    add_chirp(sound, 12, 4, 3000, 3000, 0.2);
    add_chirp(sound, 20, 5, 400, 400, 0.2);
    TxCorpus *corpus = corpus_of_sound("textures.wav", sound);

    TxSpans spans = spot(corpus, span_of(2.5, 7.5), USUAL_THRESHOLD, 100);
    assert_int_equal(spans.count, 2);
    assert_near(tx_seconds(spans.items[1].start, SOUNDS_RATE_HZ), 20, 0.5);
    assert_near(tx_seconds(spans.items[1].end, SOUNDS_RATE_HZ), 25, 0.5);
    tx_spans_clear(&spans);

    spans = spot(corpus, span_of(9, 11), USUAL_THRESHOLD, 100);
    assert_int_equal(tx_spans_overlap(&spans, span_of(26, 29)), 3 * SOUNDS_RATE_HZ);
    assert_int_equal(tx_spans_overlap(&spans, span_of(12.2, 15.8)), 0);
    tx_spans_clear(&spans);
    tx_corpus_unref(corpus);
}

static void silence_and_a_scrap_of_sound_can_be_searched(void **state)
{
    (void)state;
    TxBuffer *sounds[] = {tx_buffer_new(1, SOUNDS_RATE_HZ, SOUNDS_RATE_HZ),
                          make_noise(1, 0.1, 0.005, SOUNDS_RATE_HZ, 1)};
    for (size_t i = 0; i < TX_COUNT(sounds); i++) {
        TxCorpus *corpus = corpus_of_sound("odd.wav", sounds[i]);
        TxSpans spans = spot(corpus, (TxSpan){corpus->frames / 2, corpus->frames}, 1, 100);
        assert_int_equal(spans.items[spans.count - 1].end, corpus->frames);
        tx_spans_clear(&spans);
        tx_corpus_unref(corpus);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(planted_events_are_found_among_gusts_and_other_events),
        cmocka_unit_test(a_texture_finds_its_other_stretches),
        cmocka_unit_test(silence_and_a_scrap_of_sound_can_be_searched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
