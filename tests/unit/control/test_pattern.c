#include "tests/unit/support/support.h"

#include "base/random.h"
#include "control/address/pattern.h"

#include <fnmatch.h>
#include <string.h>

static void patterns_match_as_osc_says(void **state)
{
    (void)state;
    assert_true(tx_pattern_matches("/voice/*/gain", "/voice/bed/gain"));
    assert_true(tx_pattern_matches("/voice/{bed,b}{e,}d/[f-h]a?n", "/voice/bed/gain"));
    assert_true(tx_pattern_matches("/v[!a-n]ice/[a-]", "/voice/-"));
    assert_false(tx_pattern_matches("/voice/*", "/voice/bed/gain"));
    assert_false(tx_pattern_matches("/voice?bed", "/voice/bed"));
    assert_false(tx_pattern_matches("/voice/{be,ed}", "/voice/bed"));
}

static void a_plain_ending_covers_what_lies_below(void **state)
{
    (void)state;
    assert_true(tx_pattern_covers("/", "/voice/bed/gain"));
    assert_true(tx_pattern_covers("/voice/bed", "/voice/bed/granular/length"));
    assert_true(tx_pattern_covers("/voice/*/", "/voice/bed/gain"));
    assert_false(tx_pattern_covers("/voice/*", "/voice/bed/gain"));
    assert_false(tx_pattern_covers("/voice/be", "/voice/bed/gain"));
}

static void random_patterns_agree_with_fnmatch(void **state)
{
    (void)state;
    static const char *const tokens[] = {"a", "b", "/", "*", "?", "[ab]", "[!a]", "[b-c]"};
    TxRandom random = {1};
    int matches = 0;
    for (int round = 0; round < 50000; round++) {
        char pattern[64] = "/";
        char address[8] = "/";
        char *end = pattern + 1;
        for (size_t n = tx_random_below(&random, 6); n > 0; n--)
            end = stpcpy(end, tokens[tx_random_below(&random, TX_COUNT(tokens))]);
        for (size_t n = tx_random_below(&random, 6); n > 0; n--)
            address[n] = "aabc/"[tx_random_below(&random, 5)];
        const bool expected = fnmatch(pattern, address, FNM_PATHNAME) == 0;
        assert_int_equal(tx_pattern_matches(pattern, address), expected);
        matches += expected;
    }
    assert_between(matches, 2000, 48000);
}

static void a_costly_or_broken_pattern_is_refused(void **state)
{
    (void)state;
    TxError error;
    assert_int_equal(tx_pattern_check("/*?*?*?*?*?*?*?*?*?*?*?*?*?*?*?*?*", &error), TX_LIMIT);
    assert_int_equal(tx_pattern_check("/voice/{a,b/gain}", &error), TX_INVALID);
    assert_string_equal(error.text, "the pattern's { has no }");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patterns_match_as_osc_says),
        cmocka_unit_test(a_plain_ending_covers_what_lies_below),
        cmocka_unit_test(random_patterns_agree_with_fnmatch),
        cmocka_unit_test(a_costly_or_broken_pattern_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
