#include "tests/unit/support/configs.h"

#include <stdio.h>

static int set_up(void **state)
{
    *state = rig_new(4, 8000);
    return 0;
}

static void the_sample_of_version_1_means_what_it_did(void **state)
{
    Rig *rig = *state;
    char *text = read_sample("config-1.yaml");
    config_edit(rig, "", text);
    free(text);
    static const char *const expected[][2] = {
        {"/corpus/rain/load", "/sounds/rain.flac /sounds/more rain"},
        {"/corpus/rain/spot-threshold", "0.4"},
        {"/corpus/rain/region/thunder", "thunder 1 2.5"},
        {"/voice/bed/engine", "granular"},
        {"/voice/bed/gain", "-60"},
        {"/voice/*/play", "/voice/bed/play 1\n/voice/twin/play 0"},
        {"/voice/twin/outputs", "3 4"},
        {"/voice/twin/pitch", "-2"},
        {"/voice/twin/granular/length", "1.2"},
        {"/voice/twin/target/centroid", "0.25"},
        {"/voice/twin/constraint/thunder", "-1"},
        {"/master/gain", "-3"},
        {"/scene/calm", "fade 10\n/scene/calm/whole 0\n/scene/calm/size 1"},
        {"/score", "/score/play /scores/day.score\n/score/loop 1"},
    };
    for (size_t i = 0; i < TX_COUNT(expected); i++)
        assert_contains(rig_get(rig, expected[i][0]), expected[i][1]);
}

static void other_spellings_give_the_same_entries(void **state)
{
    static const char *const texts[] = {
        "voice:\n  a:\n    gain: -6.5\n    play: true\n    engine: loop\n    outputs: [1, 2]\n",
        "voice:\n\ta:\n\t\tgain:\t-6,5\n\t\tplay: On\n\t\tengine: LOOP\n\t\toutputs:\n\t\t-\t1\n"
        "\t\t- 2\n\t\nmaster:\n  gain:\n",
        "Version: 1\nVOICE: {a: {Gain: -6,5, Play: yes, engine: 'loop', outputs: [1,2]}}",
        "/voice/a/gain: \"-6.50\"\nvoice/a: {play: 1.0, engine: loop, outputs: [[1], [2]]}\n",
        "---\nvoice:\n\xC2\xA0 a: {gain:\xC2\xA0\xE2\x88\x92"
        "6.5, play: TRUE, engine: loop, outputs: [1, 2], pan: ~, pitch: }\ncorpus:\n...\n---\n",
        "server: &x {gain: 0, play: 1}\nvoice: {a: {<<: [*x, {play: 0, engine: loop}], gain: -6.5,"
        " outputs: [1, 2]}}",
    };
    TxConfig clean = config_of(*state, texts[0]);
    assert_int_equal(clean.entries.count, 4);
    for (size_t n = 1; n < TX_COUNT(texts); n++) {
        TxConfig other = config_of(*state, texts[n]);
        require(other.entries.count == clean.entries.count);
        for (size_t i = 0; i < clean.entries.count; i++) {
            const TxEntry *entry = &clean.entries.items[i];
            assert_true(
                tx_entries_equal(entry, tx_snapshot_find(&other.entries, entry->message->address)));
        }
        tx_config_clear(&other);
    }
    tx_config_clear(&clean);
}

static void a_refusal_gives_file_line_column_and_cause(void **state)
{
    static const char *const cases[][3] = {
        {"voice:\n  a:\n    gian: 1", "3:5", "in /voice/a; the nearest is \"gain\""},
        {"voices: {}", "1:1", "the nearest is \"voice\""},
        {"sever:", "1:1", "the nearest is \"server\""},
        {"voice/a/granular/lenght: 1", "1:18", "the nearest is \"length\""},
        {"scene: {s: {voise: {}}}", "1:13", "the nearest is \"voice\""},
        {"scene: {s: {fad: 2}}", "1:13", "the nearest is \"fade\""},
        {"scene: {s: {voice: {a: {pann: 1}}}}", "1:25", "the nearest is \"pan\""},
        {"scene: {s: {scene/t/recall: yes}}", "1:13", "no key"},
        {"voice: {a: {play/curve: [0, 1]}}", "1:18", "no keys"},
        {"voice: {my voice: {}}", "1:9", "name"},
        {"voice: {a: {gain: loud}}", "1:19", "is not a number"},
        {"voice: {a: {gain: .nan}}", "1:19", "is not a number"},
        {"voice: {a: {engine: grain}}", "1:21", "granular"},
        {"voice: {a: {play: {x: 1}}}", "1:19", "not more keys"},
        {"voice: {a: {level: 1}}", "1:20", "read only"},
        {"voice: {a: {free: yes}}", "1:19", "no place"},
        {"voice: {a: {outputs: [1, 1]}}", "1:22", "twice"},
        {"voice:\n  - a: {}", "2:3", "no dash"},
        {"voice:\n  a:\n    gain:-6", "3:5", "space after the colon"},
        {"voice: {a: {gain:6}}", "1:13", "space after its colon"},
        {"voice:\n  a: {}\n  a: {}", "3:3", "the first is on line 2"},
        {"voice/a/gain: 1\nvoice: {a: {Gain: 2}}", "2:19", "the first is on line 1"},
        {"server: {}\nServer: {}", "2:1", "the first is on line 1"},
        {"voice:\n\ta:\n    gain: 1", "3:1", "with spaces, but line 2 with a tab"},
        {"voice:\n  a:\n    gain: 1\n   pan: 1", "4:4", "indentation"},
        {"master/gain: 1,000", "1:14", "could mean two numbers"},
        {"master/gain/curve: [0, -6,5, 2, 0,5]", "1:24", "decimal comma"},
        {"corpus/a/load: ~", "1:16", "write ~/"},
        {"corpus/a/load: \"C:\\sounds\"", "1:19", "single quotes"},
        {"corpus/a/load: \"a\\0b\"", "1:16", "NUL"},
        {"corpus/a/region/r: [2, 1]", "1:20", "must end after"},
        {"# \xC3\xA9\nmaster: \x01", "2:9", "control characters"},
        {"server: &x [*x]", "1:13", "alias"},
        {"? [a]\n: 1", "1:3", "a key must be a word"},
        {"master: {}\n---\nvoice: {}", "3:1", "second document"},
        {"version: 2\nnovelty: 1", "1:10", "newer"},
        {"corpus/rain/load: x\nvoice/a/corpus: Rain", "2:17", "letter case"},
        {"voice/bed/play: 1\nscene/s/voice/Bed/gain: 1", "2:25", "letter case"},
        {"just words", "1:1", "KEY: VALUE"},
    };
    for (size_t i = 0; i < TX_COUNT(cases); i++) {
        char place[64];
        snprintf(place, sizeof place, "/home/c.yaml:%s: ", cases[i][1]);
        const char *reason = config_refusal(*state, cases[i][0]);
        assert_contains(reason, place);
        assert_contains(reason, cases[i][2]);
    }
    assert_string_equal(rig_get(*state, "/voice/*/play"), "");
}

static void deep_nesting_and_multiplying_aliases_are_refused(void **state)
{
    static char text[50000];
    memset(text, '[', sizeof text - 1);
    assert_contains(config_refusal(*state, text), "nested more than");
    int length = snprintf(text, sizeof text, "a0: &a0 %01000d\n", 0);
    for (int i = 1; i < 30; i++)
        length += snprintf(text + length, sizeof text - (size_t)length, "a%d: &a%d [*a%d, *a%d]\n",
                           i, i, i - 1, i - 1);
    assert_contains(config_refusal(*state, text), "aliases written out");
}

static void paths_start_from_the_file_or_the_home(void **state)
{
    setenv("HOME", "/users/me", 1);
    config_edit(*state, "", "corpus/a/load: [x.wav, ~/y.wav, /z.wav, 007]");
    assert_string_equal(rig_get(*state, "/corpus/a/load"),
                        "/corpus/a/load /home/x.wav /users/me/y.wav /z.wav /home/007\n");
}

static void a_number_out_of_range_is_clamped_with_a_warning(void **state)
{
    Rig *rig = *state;
    config_edit(rig, "", "voice/a/pan: 50");
    assert_string_equal(rig_get(rig, "/voice/a/pan"), "/voice/a/pan 1\n");
    assert_contains(rig->notices.items, "/home/c.yaml:1:14: /voice/a/pan runs from -1 to 1");
}

static void an_edit_sends_only_what_changed(void **state)
{
    Rig *rig = *state;
    const char *before = "voice/a: {gain: -6, pan: 0.5, pitch: 2, play: yes}";
    config_edit(rig, "", before);
    rig_tell(rig, "/voice/a/gain -20");
    const size_t from = rig->changes.count;
    config_edit(rig, before, "voice/a: {gain: -6.0, pan: -1, play: 1}");
    assert_string_equal(rig->changes.items + from, "/voice/a/pitch 0\n/voice/a/pan -1\n");
    assert_near(rig_number(rig, "/voice/a/gain"), -20, 0);
}

static void what_a_config_made_goes_with_it_and_what_it_adjusted_stays(void **state)
{
    Rig *rig = *state;
    const char *before = "voice: {made: {play: 1}, main: {gain: -6}}\ncorpus/c/load: x.wav\n"
                         "scene: {made: {master/gain: -1}, stored: {fade: 9}}";
    rig_tell(rig, "/voice/main/play 1");
    rig_tell(rig, "/scene/stored/store");
    config_edit(rig, "", before);
    config_edit(rig, before, "");
    assert_string_equal(rig_get(rig, "/voice/*/{play,gain}"),
                        "/voice/main/play 1\n/voice/main/gain 0\n");
    assert_string_equal(rig_get(rig, "/scene/*/fade"), "/scene/stored/fade 1\n");
    assert_string_equal(rig_get(rig, "/corpus/*/status"), "");
}

static void a_configs_scene_leaves_the_rest_alone(void **state)
{
    Rig *rig = *state;
    const char *before = "voice: {a: {gain: -6, pan: 1, pitch: 3}, b: {gain: -2}}\n"
                         "scene/s: {fade: 0, voice/a: {gain: -18, pitch: default}}";
    config_edit(rig, "", before);
    rig_tell(rig, "/scene/s/recall");
    assert_string_equal(rig_get(rig, "/voice/a/{gain,pan,pitch}"),
                        "/voice/a/gain -18\n/voice/a/pan 1\n/voice/a/pitch 0\n");
    assert_near(rig_number(rig, "/voice/b/gain"), -2, 0);

    rig_tell(rig, "/scene/s/store");
    config_edit(rig, "scene/s/master/gain: 0", "scene/s: {master/gain: -9, recall: yes}");
    assert_near(rig_number(rig, "/master/gain"), -9, 0);
    assert_near(rig_number(rig, "/voice/b/gain"), -2, 0);
}

static TxStatus check_colour(void *context, const TxNode *section, TxError *error)
{
    (void)context;
    return tx_node_check_map(section, (const char *[]){"red", "green", NULL}, error);
}

static void count_colours(void *count, const TxNode *section)
{
    *(int *)count = section ? (int)section->children.count : -1;
}

static void a_claimed_section_is_checked_in_place_and_applied_when_it_changes(void **state)
{
    int count = 0;
    const TxSchema schema = {
        ((Rig *)*state)->server,
        .sections = {&(TxSection){"colour", &count, check_colour, count_colours}, 1, 0},
    };
    TxConfig good = {0};
    TxConfig bad = {0};
    TxError error;
    require(tx_config_parse((char[]){"colour: {red: 1, green: 2}"}, "g", &good, NULL) == TX_OK);
    require(tx_config_parse((char[]){"colour: {gren: 2}"}, "b", &bad, NULL) == TX_OK);
    assert_int_equal(tx_config_interpret(&good, &schema, 0, NULL), TX_OK);
    assert_int_equal(tx_config_interpret(&bad, &schema, 0, &error), TX_INVALID);
    assert_string_equal(error.text, "b:1:10: there is no key \"gren\"; the nearest is \"green\"");
    tx_config_apply(&schema, 0, &good, &good, NULL);
    assert_int_equal(count, 0);
    tx_config_apply(&schema, 0, &(TxConfig){0}, &good, NULL);
    assert_int_equal(count, 2);
    tx_config_apply(&schema, 0, &good, &(TxConfig){0}, NULL);
    assert_int_equal(count, -1);
    tx_config_clear(&good);
    tx_config_clear(&bad);
}

typedef struct {
    TxServer *server;
    int periods;
    double least_rms;
} Audience;

/* Each value out of range brings a notice. Here it stands for a fifth of a second of checking. */
static void listen_a_while(void *context, const char *notice)
{
    (void)notice;
    Audience *audience = context;
    float samples[1600];
    tx_server_process(audience->server, NULL, (float *[]){samples}, TX_COUNT(samples));
    audience->least_rms = fmin(audience->least_rms, rms_of(samples, TX_COUNT(samples)));
    audience->periods++;
}

static void sound_goes_on_while_a_long_config_is_checked(void **state)
{
    (void)state;
    Rig *rig = rig_with((TxOptions){.rate_hz = 8000, .outputs = 1, .live = true});
    rig_play(rig, make_noise(1, 0.1, 4, 8000, 1));
    rig_tell(rig, "/voice/main/granular/length 0.1");
    rig_settle(rig);
    rig_skip(rig, 0.3);
    Audience audience = {rig->server, .least_rms = INFINITY};
    require(tx_server_listen(rig->server, &(TxListener){&audience, .notice = listen_a_while},
                             NULL) == TX_OK);
    char text[1024] = "";
    for (int i = 0; i < 20; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "scene/s%d/voice/a/pan: 9\n", i);
    TxConfig config = config_of(rig, text);
    assert_int_equal(audience.periods, 20);
    assert_near(audience.least_rms, 0.1, 0.015);
    tx_config_clear(&config);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(the_sample_of_version_1_means_what_it_did),
        RIG_TEST(other_spellings_give_the_same_entries),
        RIG_TEST(a_refusal_gives_file_line_column_and_cause),
        RIG_TEST(deep_nesting_and_multiplying_aliases_are_refused),
        RIG_TEST(paths_start_from_the_file_or_the_home),
        RIG_TEST(a_number_out_of_range_is_clamped_with_a_warning),
        RIG_TEST(an_edit_sends_only_what_changed),
        RIG_TEST(what_a_config_made_goes_with_it_and_what_it_adjusted_stays),
        RIG_TEST(a_configs_scene_leaves_the_rest_alone),
        RIG_TEST(a_claimed_section_is_checked_in_place_and_applied_when_it_changes),
        cmocka_unit_test(sound_goes_on_while_a_long_config_is_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
