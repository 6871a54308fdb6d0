#include "base/random.h"
#include "control/scene/scenes.h"
#include "tests/unit/support/server_rig.h"

#include <stdio.h>

enum { RATE_HZ = 8000, LOW_HZ = 250, HIGH_HZ = 1000 };

static const double amplitude = 0.25;

/* Corpora "low" and "high" are sines, and voice "a" loops the low one. */
static int set_up(void **state)
{
    Rig *rig = *state = rig_new(1, RATE_HZ);
    for (int i = 0; i < 2; i++) {
        TxBuffer *sine = make_sine(i ? HIGH_HZ : LOW_HZ, amplitude, 3, RATE_HZ);
        rig_tell(rig, "/corpus/%s/load %s", i ? "high" : "low",
                 write_sound(i ? "high.wav" : "low.wav", sine));
        tx_buffer_unref(sine);
    }
    rig_tell(rig, "/voice/a/corpus low");
    rig_tell(rig, "/voice/a/engine loop");
    rig_tell(rig, "/voice/a/play 1");
    rig_skip(rig, 0.5);
    return 0;
}

/* As shares of the sines' own amplitude, over the next tenth of a second. */
typedef struct {
    double low;
    double high;
} Heard;

static Heard listen(Rig *rig)
{
    TxBuffer *sound = rig_render(rig, 0.1);
    const float *samples = tx_buffer_channel(sound, 0);
    const Heard heard = {amplitude_at(samples, sound->frames, LOW_HZ, RATE_HZ) / amplitude,
                         amplitude_at(samples, sound->frames, HIGH_HZ, RATE_HZ) / amplitude};
    tx_buffer_unref(sound);
    return heard;
}

static void add_high_voice(Rig *rig)
{
    rig_tell(rig, "/voice/b/corpus high");
    rig_tell(rig, "/voice/b/engine loop");
    rig_tell(rig, "/voice/b/play 1");
}

static void a_recall_glides_in_a_straight_line_over_the_fade(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/scene/loud/store");
    rig_tell(rig, "/scene/loud/fade 2");
    rig_tell(rig, "/voice/a/gain -24");
    rig_tell(rig, "/scene/loud/recall");
    rig_skip(rig, 0.5);
    assert_near(rig_number(rig, "/voice/a/gain"), -18, 0.1);
    rig_skip(rig, 0.45);
    assert_near(20 * log10(listen(rig).low), -12, 0.5);
    rig_skip(rig, 1);
    assert_near(listen(rig).low, 1, 0.02);
}

static void a_switch_of_corpus_takes_the_scenes_fade_and_the_next_its_own(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/scene/low/store");
    rig_tell(rig, "/scene/low/fade 2");
    rig_tell(rig, "/voice/a/corpus high");
    rig_skip(rig, 0.5);
    rig_tell(rig, "/scene/low/recall");
    rig_skip(rig, 0.95);
    const Heard midway = listen(rig);
    assert_near(midway.low, M_SQRT1_2, 0.05);
    assert_near(midway.high, M_SQRT1_2, 0.05);
    rig_skip(rig, 1.1);
    assert_near(listen(rig).high, 0, 0.001);
    assert_near(rig_number(rig, "/voice/a/fade"), 0.2, 1e-6);

    rig_tell(rig, "/voice/a/play 0");
    rig_skip(rig, 0.3);
    assert_near(listen(rig).low, 0, 0.001);
}

static void a_voice_that_the_scene_lacks_fades_out_and_goes(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/scene/one/store");
    rig_tell(rig, "/scene/one/fade 2");
    add_high_voice(rig);
    rig_skip(rig, 0.5);
    rig_tell(rig, "/scene/one/recall");
    rig_skip(rig, 0.95);
    assert_near(listen(rig).high, M_SQRT1_2, 0.05);
    rig_skip(rig, 1.1);
    assert_near(listen(rig).high, 0, 0.001);
    assert_contains(rig_refusal(rig, "/get /voice/b/play"), "no voice");
}

static void a_voice_that_starts_or_stops_does_not_swell_on_the_way(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/voice/a/gain -30");
    rig_tell(rig, "/scene/soft/store");
    rig_tell(rig, "/voice/a/play 0");
    rig_tell(rig, "/voice/a/gain 0");
    rig_tell(rig, "/scene/off/store");
    rig_skip(rig, 0.5);
    for (int round = 0; round < 2; round++) {
        rig_tell(rig, "/scene/%s/recall", round ? "off" : "soft");
        for (int i = 0; i < 12; i++)
            assert_between(listen(rig).low, 0, 1.05 * tx_db_to_gain(-30));
    }
    assert_near(rig_number(rig, "/voice/a/gain"), 0, 1e-6);
}

static void recalling_what_is_there_changes_nothing(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/voice/a/pan 0.3");
    rig_tell(rig, "/scene/same/store");
    const size_t changes = rig->changes.count;
    rig_tell(rig, "/scene/same/recall");
    assert_int_equal(rig->changes.count, changes);
}

static void scramble(Rig *rig, TxRandom *random)
{
    static const char *const settings[] = {
        "gain -9",         "gain -3 4",    "pan/curve 0 -1 2 1", "pitch 2",
        "play 1",          "play 0",       "corpus high",        "corpus low",
        "engine granular", "engine loop",  "outputs 1",          "granular/length 0.3",
        "fade 1",          "gain default", "granular/align 0",   "granular/length default"};
    for (int i = 0; i < 8; i++)
        rig_tell(rig, "/voice/v%d/%s", (int)tx_random_below(random, 3),
                 settings[tx_random_below(random, TX_COUNT(settings))]);
}

static void whatever_happened_since_a_recall_ends_as_at_the_store(void **state)
{
    Rig *rig = *state;
    TxRandom random = {7};
    for (int round = 0; round < 100; round++) {
        TxSnapshot stored = {0};
        TxSnapshot recalled = {0};
        scramble(rig, &random);
        require(tx_snapshot_take(&stored, rig->server, "/voice"));
        rig_tell(rig, "/scene/s/store");
        scramble(rig, &random);
        rig_tell(rig, "/scene/s/recall");
        require(tx_snapshot_take(&recalled, rig->server, "/voice"));
        require(recalled.count == stored.count);
        for (size_t i = 0; i < stored.count; i++) {
            assert_string_equal(recalled.items[i].message->address,
                                stored.items[i].message->address);
            assert_true(tx_entries_equal(&recalled.items[i], &stored.items[i]));
        }
        tx_snapshot_clear(&stored);
        tx_snapshot_clear(&recalled);
    }
}

static void a_missing_or_empty_scene_is_refused_and_changes_nothing(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/scene/calm/fade 3");
    assert_contains(rig_refusal(rig, "/scene/calm/recall"), "empty");
    assert_contains(rig_refusal(rig, "/scene/clam/recall"), "the nearest is calm");
    assert_contains(rig_refusal(rig, "/morph/position 1"), "/morph/scenes");
    assert_contains(rig_refusal(rig, "/morph/scenes calm x"), "empty");
    rig_tell(rig, "/scene/calm/free");
    assert_contains(rig_refusal(rig, "/get /scene/calm/fade"), "no scene");
    assert_near(listen(rig).low, 1, 0.02);
}

static void there_is_a_limit_to_scenes(void **state)
{
    Rig *rig = *state;
    for (int i = 0; i < TX_MAX_SCENES; i++)
        rig_tell(rig, "/scene/s%d/store", i);
    assert_contains(rig_refusal(rig, "/scene/more/store"), "free one first");
    rig_tell(rig, "/scene/s0/store");
}

static void a_morph_interpolates_numbers_and_switches_choices_past_the_middle(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/scene/from/store");
    rig_tell(rig, "/voice/a/gain -20");
    rig_tell(rig, "/voice/a/corpus high");
    rig_tell(rig, "/scene/to/store");
    rig_tell(rig, "/morph/scenes from to");
    static const struct {
        double position;
        const char *corpus;
    } stops[] = {{0.25, "low"}, {0.51, "low"}, {0.75, "high"}, {0.49, "high"}, {0, "low"}};
    for (size_t i = 0; i < TX_COUNT(stops); i++) {
        rig_tell(rig, "/morph/position %g", stops[i].position);
        rig_skip(rig, 0.1);
        assert_near(rig_number(rig, "/voice/a/gain"), -20 * stops[i].position, 1e-4);
        assert_contains(rig_get(rig, "/voice/a/corpus"), stops[i].corpus);
    }
}

static void prepare_crossfade(Rig *rig)
{
    rig_tell(rig, "/scene/from/store");
    rig_tell(rig, "/voice/a/free");
    add_high_voice(rig);
    rig_tell(rig, "/scene/to/store");
    rig_tell(rig, "/morph/scenes from to");
    rig_tell(rig, "/morph/position 0");
    rig_skip(rig, 0.5);
}

static void a_gliding_morph_crossfades_voices_with_equal_power(void **state)
{
    Rig *rig = *state;
    prepare_crossfade(rig);
    rig_tell(rig, "/morph/position 1 4");
    rig_skip(rig, 0.95);
    for (int quarter = 1; quarter < 4; quarter++) {
        const Heard heard = listen(rig);
        assert_near(heard.low, cos(quarter * M_PI / 8), 0.03);
        assert_near(heard.high, sin(quarter * M_PI / 8), 0.03);
        rig_skip(rig, 0.9);
    }
    rig_skip(rig, 0.05);
    for (int i = 0; i < 5; i++)
        assert_between(listen(rig).low, 0, 0.03);
    assert_near(rig_number(rig, "/voice/a/play"), 0, 0);
    assert_near(rig_number(rig, "/voice/b/gain"), 0, 0);
}

static void a_recall_or_a_reset_ends_a_gliding_morph(void **state)
{
    Rig *rig = *state;
    prepare_crossfade(rig);
    rig_tell(rig, "/morph/position 1 2");
    rig_skip(rig, 0.5);
    rig_tell(rig, "/scene/from/recall");
    rig_skip(rig, 2);
    assert_near(rig_number(rig, "/morph/position"), 0.25, 0.01);
    assert_near(listen(rig).high, 0, 0.001);

    rig_tell(rig, "/morph/position 1 2");
    rig_tell(rig, "/reset");
    rig_skip(rig, 0.2);
    assert_string_equal(rig_get(rig, "/voice/*/play"), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_recall_glides_in_a_straight_line_over_the_fade),
        RIG_TEST(a_switch_of_corpus_takes_the_scenes_fade_and_the_next_its_own),
        RIG_TEST(a_voice_that_the_scene_lacks_fades_out_and_goes),
        RIG_TEST(a_voice_that_starts_or_stops_does_not_swell_on_the_way),
        RIG_TEST(recalling_what_is_there_changes_nothing),
        RIG_TEST(whatever_happened_since_a_recall_ends_as_at_the_store),
        RIG_TEST(a_missing_or_empty_scene_is_refused_and_changes_nothing),
        RIG_TEST(there_is_a_limit_to_scenes),
        RIG_TEST(a_morph_interpolates_numbers_and_switches_choices_past_the_middle),
        RIG_TEST(a_gliding_morph_crossfades_voices_with_equal_power),
        RIG_TEST(a_recall_or_a_reset_ends_a_gliding_morph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
