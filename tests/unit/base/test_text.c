#include "tests/unit/support/support.h"

#include "base/text.h"

#include <string.h>

static void expect_decoded(const char *bytes, size_t size, const char *expected)
{
    char *text = NULL;
    require(tx_text_decode(bytes, size, &text, NULL) == TX_OK);
    assert_string_equal(text, expected);
    free(text);
}

#define EXPECT_DECODED(bytes, expected) expect_decoded(bytes, sizeof(bytes) - 1, expected)

static void every_encoding_gives_the_same_utf8(void **state)
{
    (void)state;
    static const char cafe[] = "1\u00E9\n";
    EXPECT_DECODED("1\xC3\xA9\n", cafe);
    EXPECT_DECODED("\xEF\xBB\xBF\x31\xC3\xA9\r\n", cafe);
    EXPECT_DECODED("1\xE9\r", cafe);
    EXPECT_DECODED("\xFF\xFE\x31\0\xE9\0\r\0\n\0", cafe);
    EXPECT_DECODED("\xFE\xFF\0\x31\0\xE9\0\n", cafe);
    EXPECT_DECODED("1\0\xE9\0\n\0", cafe);
    EXPECT_DECODED("\0\x31\0\xE9\0\n", cafe);
    EXPECT_DECODED("\xFF\xFE\0\0\x31\0\0\0\xE9\0\0\0\n\0\0\0", cafe);
    EXPECT_DECODED("1\xE9\r\n\x1A", cafe);
    EXPECT_DECODED("", "");
}

static void binary_data_is_not_text(void **state)
{
    (void)state;
    char *text = NULL;
    TxError error;
    assert_int_equal(tx_text_decode("RIFF\0\0\1\2WAVE", 12, &text, &error), TX_INVALID);
    assert_contains(error.text, "not plain text");
}

static void numbers_are_read_as_people_write_them(void **state)
{
    (void)state;
    static const struct {
        const char *word;
        double number;
    } good[] = {{"-6", -6},   {"+.5", 0.5},  {"1,5", 1.5},    {"0,125", 0.125},
                {"1.000", 1}, {"2e3", 2000}, {"\u22123", -3}, {"1234,567", 1234.567}};
    static const char *const bad[] = {"",     "-",   "nan",   "inf",  "1e999",
                                      "0x10", "6dB", "1,000", "1,2,3"};
    double number = 0;
    for (size_t i = 0; i < TX_COUNT(good); i++) {
        assert_true(tx_parse_number(good[i].word, &number));
        assert_near(number, good[i].number, 0);
    }
    for (size_t i = 0; i < TX_COUNT(bad); i++)
        assert_false(tx_parse_number(bad[i], &number));
}

static void plain_text_keeps_accents_and_loses_control_codes(void **state)
{
    (void)state;
    char text[] = "caf\u00E9\n\033[2J \xFF \xC0\xAF \xED\xA0\x80 \xC2\x9B \xE2\x82";
    tx_text_make_plain(text);
    assert_string_equal(text, "caf\u00E9??[2J ? ?? ??? ?? ??");
}

static void a_long_error_is_cut_between_characters(void **state)
{
    (void)state;
    char long_text[601] = "";
    for (int i = 0; i < 300; i++)
        memcpy(long_text + 2 * i, "\u00E9", 3);
    TxError error;
    tx_error_set(&error, "%s", long_text);
    assert_int_equal(strlen(error.text), 510);
}

static void the_nearest_word_is_the_fewest_edits_away(void **state)
{
    (void)state;
    TxNearest nearest = {.word = "sitting"};
    tx_nearest_offer(&nearest, "kitten");
    assert_int_equal(nearest.edits, 3);
    tx_nearest_offer(&nearest, "Setting");
    tx_nearest_offer(&nearest, "sit");
    assert_string_equal(nearest.best, "Setting");

    nearest = (TxNearest){.word = "pna"};
    tx_nearest_offer(&nearest, "play");
    tx_nearest_offer(&nearest, "pan");
    assert_int_equal(nearest.edits, 1);
}

static void a_stray_byte_is_windows_1252_and_other_code_pages_are_refused(void **state)
{
    (void)state;
    EXPECT_DECODED("\xC3\xA9t\xC3\xA9 No\xEBl", "\u00E9t\u00E9 No\u00EBl");
    EXPECT_DECODED("\xC3\xA9 \x80", "\u00E9 \u20AC");
    assert_int_equal(tx_text_decode("\xC3\xA9\x81", 3, &(char *){NULL}, NULL), TX_INVALID);
    EXPECT_DECODED("1 \xAB\xC9t\xE9\xBB \xB7\xB7\xB7\xB7",
                   "1 \u00AB\u00C9t\u00E9\u00BB \u00B7\u00B7\u00B7\u00B7");
    EXPECT_DECODED("1 # \xE4\xEE\xE6\xE4\xFC", "1 # \u00E4\u00EE\u00E6\u00E4\u00FC");
    static const char *const others[] = {"# 1251\n0 1 \xE4\xEE\xE6\xE4\xFC",
                                         "# GBK\n0 1 \xC0\xD7\xC9\xF9"};
    for (size_t i = 0; i < TX_COUNT(others); i++) {
        char *text = NULL;
        TxError error;
        assert_int_equal(tx_text_decode(others[i], strlen(others[i]), &text, &error), TX_INVALID);
        assert_contains(error.text, "line 2 is in a code page");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_utf8),
        cmocka_unit_test(binary_data_is_not_text),
        cmocka_unit_test(numbers_are_read_as_people_write_them),
        cmocka_unit_test(plain_text_keeps_accents_and_loses_control_codes),
        cmocka_unit_test(a_long_error_is_cut_between_characters),
        cmocka_unit_test(the_nearest_word_is_the_fewest_edits_away),
        cmocka_unit_test(a_stray_byte_is_windows_1252_and_other_code_pages_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
