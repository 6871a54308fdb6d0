#include "corpus/spans.h"

#include "base/random.h"
#include "tests/unit/support/support.h"

enum { SIZE = 63 }; /* so that a set is also the bits of one number */

static TxSpan random_span(TxRandom *random)
{
    const TxFrames start = (TxFrames)tx_random_below(random, SIZE);
    const TxFrames length = (TxFrames)tx_random_below(random, 12);
    return (TxSpan){start, TX_MIN(start + length, SIZE)};
}

static uint64_t bits_of(TxSpan span)
{
    return (UINT64_C(1) << span.end) - (UINT64_C(1) << span.start);
}

static void assert_holds(const TxSpans *set, uint64_t bits)
{
    uint64_t held = 0;
    for (size_t i = 0; i < set->count; i++) {
        assert_true(set->items[i].start < set->items[i].end);
        assert_true(i == 0 || set->items[i - 1].end < set->items[i].start);
        held |= bits_of(set->items[i]);
    }
    assert_int_equal(held, bits);
    for (TxFrames frame = 0; frame < SIZE; frame++)
        assert_int_equal(tx_spans_room(set, frame), __builtin_ctzll(~(bits >> frame)));
    if (bits)
        assert_true(bits >> tx_spans_place(set, 0) & bits >> tx_spans_place(set, 1) & 1);
}

static uint64_t fill(TxSpans *set, TxRandom *random)
{
    uint64_t bits = 0;
    for (size_t n = tx_random_below(random, 14); n > 0; n--) {
        const TxSpan span = random_span(random);
        const bool adds = tx_random_below(random, 3) > 0;
        require(adds ? tx_spans_add(set, span) : tx_spans_remove(set, span));
        bits = adds ? bits | bits_of(span) : bits & ~bits_of(span);
        assert_holds(set, bits);
    }
    return bits;
}

static void sets_of_spans_behave_as_sets_of_bits(void **state)
{
    (void)state;
    TxRandom random = {1};
    for (int trial = 0; trial < 500; trial++) {
        TxSpans a = {0};
        TxSpans b = {0};
        TxSpans result = {0};
        const uint64_t a_bits = fill(&a, &random);
        const uint64_t b_bits = fill(&b, &random);
        const TxSpan span = random_span(&random);
        assert_int_equal(tx_spans_overlap(&a, span), __builtin_popcountll(a_bits & bits_of(span)));
        assert_int_equal(tx_spans_equal(&a, &b), a_bits == b_bits);
        require(tx_spans_copy(&result, &a) && tx_spans_intersect(&result, &b));
        assert_holds(&result, a_bits & b_bits);
        require(tx_spans_copy(&result, &a) && tx_spans_subtract(&result, &b));
        assert_holds(&result, a_bits & ~b_bits);
        tx_spans_clear(&a);
        tx_spans_clear(&b);
        tx_spans_clear(&result);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(sets_of_spans_behave_as_sets_of_bits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
