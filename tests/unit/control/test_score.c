#include "tests/unit/support/corpora.h"
#include "tests/unit/support/server_rig.h"

#include "control/address/text_message.h"

static void a_score_of_version_1_plays_in_order_of_time_and_loops(void **state)
{
    (void)state;
    static const char round[] = "/voice/a/gain -6\n/voice/a/corpus rain\n/voice/a/corpus 2\n"
                                "/voice/a/fade 3\n/voice/a/pan 0.25\n";
    Rig *rig = rig_new(1, 8000);
    rig_tell(rig, "/score/loop 1");
    rig_tell(rig, "/score/play \"%s\"", source_path("tests/samples/version-1.score"));
    rig_skip(rig, 1.99);
    assert_string_equal(strstr(rig->changes.items, "/voice"), round);
    rig->changes.count = 0;
    rig_skip(rig, 2);
    assert_string_equal(rig->changes.items, round);

    rig_tell(rig, "/score/loop 0");
    rig_skip(rig, 0.1);
    assert_string_equal(rig_get(rig, "/score/play"), "");
    rig_free(rig);
}

static void expect_refused(const char *text, const char *reason)
{
    Rig *rig = rig_new(1, 8000);
    TxError error;
    rig_tell(rig, "/score/play %s", write_text("bad.score", text));
    assert_int_not_equal(tx_server_render(rig->server, NULL, 100, &error), TX_OK);
    assert_contains(error.text, reason);
    assert_string_equal(rig->changes.items, "");
    rig_free(rig);
}

static void a_mistake_anywhere_names_its_line_and_nothing_plays(void **state)
{
    (void)state;
    expect_refused("0 /master/gain -6\n\n9 /master/gian 0\n",
                   "bad.score:3: /master/gian: no such address; the nearest is /master/gain");
    expect_refused("0 /master/gain loud", "bad.score:1: /master/gain: \"loud\" is not a number");
    expect_refused("/master/gain 0", "\"/master/gain\" is not a time");
    expect_refused("-1 /ping", "\"-1\" is not a time");
    expect_refused("0 /ping\n#REF!\t/master/gain\t0", "bad.score:2: \"#REF!\" is not a time");
    expect_refused("0\t/master/gain\t0\t#N/A", "\"#N/A\" is not a number");
    expect_refused("1,500 /ping", "could mean two times");
    expect_refused("0 /corpus/c/load \"rain.wav", "never closed");
    expect_refused("# nothing\n", "has no messages");
    expect_refused("version 2\n", "of version 2");
}

static void paths_in_a_score_lead_from_the_scores_folder(void **state)
{
    (void)state;
    scratch_folder("show");
    write_noise("show/rain", 1, 2, 1);
    Rig *rig = rig_new(1, 8000);
    rig_tell(rig, "/score/play %s",
             write_text("show/s", "0 /corpus/rain/load rain\n0 /voice/v/corpus rain"));
    rig_skip(rig, 0.1);
    assert_string_equal(rig_get(rig, "/corpus/rain/duration"), "/corpus/rain/duration 2\n");
    assert_string_equal(rig_get(rig, "/voice/v/corpus"), "/voice/v/corpus rain\n");
    rig_free(rig);
}

static void time_moves_on_when_a_score_plays_itself_or_has_no_length(void **state)
{
    (void)state;
    static const char *const texts[] = {"0 /score/play self\n0 /master/mute 1",
                                        "0 /score/loop 1\n0 /master/mute 1"};
    for (size_t i = 0; i < TX_COUNT(texts); i++) {
        Rig *rig = rig_new(1, 8000);
        rig_tell(rig, "/score/play %s", write_text("self", texts[i]));
        rig_skip(rig, 0.95);
        int rounds = 0;
        for (const char *at = rig->changes.items; (at = strstr(at, "/master/mute")); at++)
            rounds++;
        assert_int_equal(rounds, 10);
        rig_free(rig);
    }
}

static void words_are_split_at_spaces_outside_quotes(void **state)
{
    (void)state;
    char line[] = " a#b \"c \\\"d\\\" #\"\t'12' \u201Ce f\u201D\u00A0-3 \"\" it's # rest";
    static const char *const expected[] = {"a#b", "c \"d\" #", "12", "e f", "-3", "", "it's"};
    TxWords words = {0};
    require(tx_line_split(line, &words, NULL) == TX_OK && words.count == TX_COUNT(expected));
    for (size_t i = 0; i < words.count; i++) {
        assert_string_equal(words.items[i].text, expected[i]);
        assert_int_equal(words.items[i].type, i == 4 ? 'i' : 's');
    }
    free(words.items);
}

static void a_spreadsheet_may_quote_every_cell(void **state)
{
    (void)state;
    Rig *rig = rig_new(1, 8000);
    rig_tell(rig, "/score/play %s", write_text("cells", "\"0,5\"\t\"/master/gain\"\t\"-6.5\"\n"));
    rig_skip(rig, 0.4);
    assert_string_equal(rig_get(rig, "/master/gain"), "/master/gain 0\n");
    rig_skip(rig, 0.2);
    assert_string_equal(rig_get(rig, "/master/gain"), "/master/gain -6.5\n");
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_score_of_version_1_plays_in_order_of_time_and_loops),
        cmocka_unit_test(a_mistake_anywhere_names_its_line_and_nothing_plays),
        cmocka_unit_test(paths_in_a_score_lead_from_the_scores_folder),
        cmocka_unit_test(time_moves_on_when_a_score_plays_itself_or_has_no_length),
        cmocka_unit_test(words_are_split_at_spaces_outside_quotes),
        cmocka_unit_test(a_spreadsheet_may_quote_every_cell),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
