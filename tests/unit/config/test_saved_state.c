#include "base/random.h"
#include "base/text.h"
#include "base/value.h"
#include "config/saved_state.h"
#include "tests/unit/support/configs.h"

#include <stdio.h>

enum { RATE_HZ = 8000 };

static char *save(Rig *rig, const char *config_text)
{
    TxConfig config = config_of(rig, config_text);
    TxSavedState state = {0};
    char *text = NULL;
    require(tx_saved_state_take(rig->server, &config, &state, NULL) == TX_OK);
    require(tx_saved_state_write(&state, &text, NULL) == TX_OK);
    tx_saved_state_clear(&state);
    tx_config_clear(&config);
    return text;
}

static TxStatus parse(Rig *rig, const char *text, size_t length, TxSavedState *state,
                      TxError *error)
{
    char *decoded = NULL;
    require(tx_text_decode(text, length, &decoded, NULL) == TX_OK);
    const TxStatus status =
        tx_saved_state_parse(decoded, "state", &(TxSchema){.server = rig->server}, state, error);
    free(decoded);
    return status;
}

static Rig *start_from(const char *text, const char *config_text)
{
    Rig *rig = rig_new(2, RATE_HZ);
    TxConfig config = config_of(rig, config_text);
    TxSavedState state = {0};
    TxError error;
    if (parse(rig, text, strlen(text), &state, &error) != TX_OK)
        fail_msg("%s\n%s", error.text, text);
    tx_saved_state_restore(&(TxSchema){.server = rig->server}, &state, &config);
    assert_string_equal(rig->notices.items, "");
    tx_saved_state_clear(&state);
    tx_config_clear(&config);
    return rig;
}

/* Frees the old rig. */
static Rig *restart(Rig *rig, const char *config_before, const char *config_after)
{
    char *text = save(rig, config_before);
    rig_free(rig);
    rig = start_from(text, config_after);
    free(text);
    return rig;
}

static void the_sample_of_version_1_means_what_it_did(void **state)
{
    (void)state;
    char *text = read_sample("state-1.yaml");
    Rig *rig = start_from(text, "voice/bed/gain/curve: [0, -60, 5, -6]");
    static const char *const expected[][2] = {
        {"/corpus/rain/load", "/sounds/rain.flac /sounds/pluie d'\xE9t\xE9.wav"},
        {"/corpus/rain/region/thunder/in-files", "/sounds/rain.flac 1 2.5"},
        {"/master/gain", "-3"},
        {"/morph", "/morph/scenes calm 2\n/morph/position 0.25"},
        {"/scene/2", "fade 4\n/scene/2/whole 1\n/scene/2/size 2"},
        {"/scene/calm", "whole 0\n/scene/calm/size 1"},
        {"/score", "/score/play /scores/day.score\n/score/loop 1"},
        {"/voice/bed/{corpus,engine,play,gain}",
         "corpus rain\n/voice/bed/engine granular\n/voice/bed/play 1\n/voice/bed/gain -7.5"},
        {"/voice/bed/constraint/thunder", "-1"},
        {"/voice/bed/granular/length", "1.2"},
    };
    for (size_t i = 0; i < TX_COUNT(expected); i++)
        assert_contains(rig_get(rig, expected[i][0]), expected[i][1]);
    rig_free(rig);
    free(text);
}

static void the_state_wins_but_for_what_was_edited_in_the_config_since(void **state)
{
    (void)state;
    const char *before = "voice: {a: {gain: -6, pan: 0.5, pitch: 1}, freed: {play: 1}}";
    Rig *rig = rig_new(2, RATE_HZ);
    config_edit(rig, "", before);
    rig_tell(rig, "/voice/a/gain -20");
    rig_tell(rig, "/voice/a/pan 1");
    rig_tell(rig, "/voice/a/pitch 5");
    rig_tell(rig, "/voice/freed/free");
    rig = restart(rig, before, "voice: {a: {gain: -6, pan: -1, fade: 2}, freed: {play: 1}}");
    assert_string_equal(rig_get(rig, "/voice/*/{gain,pan,pitch,fade}"),
                        "/voice/a/gain -20\n/voice/a/pan -1\n/voice/a/pitch 0\n/voice/a/fade 2\n");
    rig_free(rig);
}

static void a_glide_is_saved_as_its_end_and_a_configs_curve_plays_again(void **state)
{
    (void)state;
    const char *config = "master/gain/curve: [0, -60, 5, -3]";
    Rig *rig = rig_new(2, RATE_HZ);
    config_edit(rig, "", config);
    rig_tell(rig, "/voice/a/gain -30 3600");
    rig = restart(rig, config, config);
    assert_near(rig_number(rig, "/voice/a/gain"), -30, 0);
    assert_near(rig_number(rig, "/master/gain"), -60, 0);
    rig_tell(rig, "/master/gain -10");
    rig = restart(rig, config, config);
    assert_near(rig_number(rig, "/master/gain"), -10, 0);
    rig_free(rig);
}

static void a_morph_is_saved_as_its_end_and_does_not_undo_later_changes(void **state)
{
    (void)state;
    const char *config = "scene: {x: {voice/a/gain: 0}, y: {voice/a/gain: -40}}\n"
                         "morph: {position: 0.25, scenes: [x, y]}";
    Rig *rig = rig_new(2, RATE_HZ);
    config_edit(rig, "", config);
    assert_near(rig_number(rig, "/voice/a/gain"), -10, 0);
    rig_tell(rig, "/morph/position 0.5 3600");
    rig = restart(rig, config, config);
    assert_near(rig_number(rig, "/voice/a/gain"), -20, 0);
    rig_tell(rig, "/voice/a/free");
    rig = restart(rig, config, config);
    assert_string_equal(rig_get(rig, "/voice/*/gain"), "");
    rig_free(rig);
}

static void any_name_of_a_file_and_any_number_come_back_exactly(void **state)
{
    (void)state;
    static const char *const pieces[] = {
        "a",        " ",    "\"",       "'",        "\\",           ": ",
        "#",        "\n",   "\t",       "%41",      "\xE9",         "~",
        "1,5",      "null", "\xC3\xA9", "\xC2\xA0", "\xEF\xBB\xBF", "\xE2\x80\xA8",
        "\r",       "- ",   "[",        "*",        "\x1A",         "...",
        "\xC2\x85", "7"};
    TxRandom random = {3};
    Rig *rig = rig_new(2, RATE_HZ);
    for (int round = 0; round < 300; round++) {
        char path[64] = "";
        char *end = path;
        for (size_t n = 1 + tx_random_below(&random, 4); n > 0; n--)
            end = stpcpy(end, pieces[tx_random_below(&random, TX_COUNT(pieces))]);
        const TxValue values[] = {tx_string(path), tx_float(tx_random_unit(&random) * 1e-4),
                                  tx_float(1 + tx_random_unit(&random))};
        const TxMessage message = {"/corpus/null/region/007/in-files", values, TX_COUNT(values)};
        require(tx_server_send(rig->server, &message, NULL) == TX_OK);
        char *text = save(rig, "");
        TxSavedState read = {0};
        require(parse(rig, text, strlen(text), &read, NULL) == TX_OK);
        assert_true(tx_entries_equal(&(TxEntry){.message = (TxMessage *)&message},
                                     tx_snapshot_find(&read.settings.entries, message.address)));
        tx_saved_state_clear(&read);
        free(text);
    }
    rig_free(rig);
}

static void a_file_cut_short_at_any_byte_is_refused(void **state)
{
    (void)state;
    Rig *rig = rig_new(2, RATE_HZ);
    char *text = read_sample("state-1.yaml");
    for (size_t length = 0; length + 1 < strlen(text); length++) {
        TxSavedState read = {0};
        assert_int_not_equal(parse(rig, text, length, &read, NULL), TX_OK);
        assert_false(read.is_newer);
        tx_saved_state_clear(&read);
    }
    free(text);
    rig_free(rig);
}

static void a_later_version_is_known_even_if_the_rest_is_unreadable(void **state)
{
    (void)state;
    static const char *const texts[] = {"version: 2\n{{{", "version: 10\n",
                                        "version: 1\nwritten-by: 99.0.0\nnovelty: 1\n...\n"};
    Rig *rig = rig_new(2, RATE_HZ);
    for (size_t i = 0; i < TX_COUNT(texts); i++) {
        TxSavedState read = {0};
        assert_int_not_equal(parse(rig, texts[i], strlen(texts[i]), &read, NULL), TX_OK);
        assert_true(read.is_newer);
        tx_saved_state_clear(&read);
    }
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sample_of_version_1_means_what_it_did),
        cmocka_unit_test(the_state_wins_but_for_what_was_edited_in_the_config_since),
        cmocka_unit_test(a_glide_is_saved_as_its_end_and_a_configs_curve_plays_again),
        cmocka_unit_test(a_morph_is_saved_as_its_end_and_does_not_undo_later_changes),
        cmocka_unit_test(any_name_of_a_file_and_any_number_come_back_exactly),
        cmocka_unit_test(a_file_cut_short_at_any_byte_is_refused),
        cmocka_unit_test(a_later_version_is_known_even_if_the_rest_is_unreadable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
