/* ADDRESS/wander and ADDRESS/lfo. */
#include "base/random.h"
#include "base/value.h"
#include "config/saved_state.h"
#include "tests/unit/support/configs.h"

#include <stdio.h>

enum { RATE = 8000 };

static int set_up(void **state)
{
    Rig *rig = rig_new(1, RATE);
    rig->block_frames = 8192;
    *state = rig;
    return 0;
}

static double value_of(Rig *rig, const char *address)
{
    TxCall call;
    require(tx_table_resolve(rig->server, address, &call, NULL) == TX_OK);
    return tx_setting_at(tx_call_setting(&call), tx_server_clock(rig->server));
}

static void each_shape_of_lfo_follows_its_formula_for_minutes(void **state)
{
    Rig *rig = *state;
    static const char *const shapes[] = {"sine", "triangle", "saw", "square"};
    for (size_t s = 0; s < TX_COUNT(shapes); s++)
        rig_tell(rig, "/voice/%s/pan/lfo 0 1 2.4 %s", shapes[s], shapes[s]);
    for (int step = 1; step < 400; step++) {
        rig_skip(rig, 0.371);
        const double phase = fmod(step * 0.371 / 2.4, 1);
        assert_near(value_of(rig, "/voice/sine/pan"), pow(sin(M_PI * phase), 2), 0.0025);
        assert_near(value_of(rig, "/voice/triangle/pan"), 2 * fmin(phase, 1 - phase), 1e-6);
        assert_near(value_of(rig, "/voice/saw/pan"), phase, 1e-6);
        assert_near(value_of(rig, "/voice/square/pan"), phase >= 0.5, 0);
    }
    assert_string_equal(rig_get(rig, "/voice/saw/pan/lfo"), "/voice/saw/pan/lfo 0 1 2.4 saw\n");
    assert_string_equal(rig_get(rig, "/voice/saw/pan/wander"), "");
}

static void an_lfo_goes_on_from_the_value_and_direction_that_it_finds(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/master/gain/lfo -20 0 8 triangle");
    rig_skip(rig, 1);
    rig_tell(rig, "/master/gain/lfo -20 0 4 triangle");
    rig_skip(rig, 1);
    assert_near(value_of(rig, "/master/gain"), -15, 0.1);
    rig_tell(rig, "/master/gain -3");
    rig_skip(rig, 100);
    assert_true(value_of(rig, "/master/gain") == -3);
}

static void a_wander_fills_its_range_smoothly_and_never_stops(void **state)
{
    Rig *rig = *state;
    enum { STEPS = 6000 };
    rig_tell(rig, "/master/gain/wander -30 -10 2");
    double lowest = 0;
    double highest = -90;
    double before = -10;
    double slope = 0;
    int turns = 0;
    for (int step = 0; step < STEPS; step++) {
        rig_skip(rig, 0.1);
        const double value = value_of(rig, "/master/gain");
        /* The shortest swing is 0.3 of the mean, and a cosine's steepest is pi/2 of its mean. */
        assert_between(fabs(value - before), 1e-9, 20 * M_PI_2 * 0.1 / (0.3 * 2));
        turns += (value - before) * slope < 0;
        slope = value - before;
        before = value;
        lowest = fmin(lowest, value);
        highest = fmax(highest, value);
    }
    assert_between(lowest, -30, -29);
    assert_between(highest, -11, -10);
    /* Of three independent values in a row, the middle one is a turn two times in three. */
    assert_near(turns, 300 * 2 / 3.0, 25);
}

static double wandered_to(const char *first, const char *second, const char *address)
{
    Rig *rig = rig_new(1, RATE);
    rig_tell(rig, "%s", first);
    rig_tell(rig, "%s", second);
    rig_skip(rig, 5);
    const double value = value_of(rig, address);
    rig_free(rig);
    return value;
}

static void a_wanders_path_comes_from_the_seed_and_its_address(void **state)
{
    (void)state;
    static const char wander[] = "/voice/a/pan/wander -1 1 1";
    const double value = wandered_to("/random-seed 5", wander, "/voice/a/pan");
    assert_true(wandered_to(wander, "/random-seed 5", "/voice/a/pan") == value);
    assert_true(wandered_to("/random-seed 6", wander, "/voice/a/pan") != value);
    assert_true(wandered_to("/random-seed 5", "/voice/b/pan/wander -1 1 1", "/voice/b/pan") !=
                value);
    assert_true(wandered_to(wander, wander, "/voice/a/pan") !=
                wandered_to("", wander, "/voice/a/pan"));
}

/* The mixer has copies of these curves, which must be extended too. */
static void the_sound_follows_an_lfo_long_after_it_began(void **state)
{
    (void)state;
    static const char *const gains[] = {"/voice/main", "/group/all", "/output/1", "/master"};
    for (size_t g = 0; g < TX_COUNT(gains); g++) {
        Rig *rig = rig_new(1, RATE);
        rig_play(rig, make_sine(500, 0.1 * M_SQRT2, 4, RATE));
        rig_tell(rig, "/voice/main/engine loop");
        rig_tell(rig, "/group/all/voices *");
        rig_tell(rig, "%s/gain/lfo 0 -12 2 square", gains[g]);
        rig_skip(rig, 50);
        require(tx_server_set_rate(rig->server, rig->rate_hz = 2 * RATE, NULL) == TX_OK);
        rig_skip(rig, 100);
        TxBuffer *sound = rig_render(rig, 2);
        assert_near(20 * log10(rms_of(sound->samples + RATE / 2, RATE)), -20, 0.2);
        assert_near(20 * log10(rms_of(sound->samples + 5 * RATE / 2, RATE)), -32, 0.2);
        tx_buffer_unref(sound);
        rig_free(rig);
    }
}

static TxBuffer *perform(const char *source, const char *engine, bool live, double plan_ahead_s)
{
    static const char *const lines[] = {
        "/voice/a/gain/wander -12 0 3",
        "/voice/a/pitch/wander -3 3 5",
        "/voice/a/lowpass/lfo 500 3000 7",
        "/voice/a/target/loudness/wander 0 1 4",
        "/voice/a/granular/length/wander 0.1 1 2",
        "/voice/a/constraint/early/lfo -1 1 9 square",
        "/group/all/gain/lfo -6 0 0.3 triangle",
        "/output/2/delay/wander 0 0.01 11",
        "/voice/a/play 1",
    };
    Rig *rig = rig_with((TxOptions){.rate_hz = RATE, .live = live});
    rig->block_frames = live ? 400 : 4096;
    rig_limit(rig, (TxServerLimits){.plan_ahead_s = plan_ahead_s});
    rig_tell(rig, "/random-seed 3");
    rig_tell(rig, "/corpus/main/load %s", source);
    rig_tell(rig, "/corpus/main/region/early 0 4");
    rig_tell(rig, "/voice/a/engine %s", engine);
    rig_tell(rig, "/group/all/voices a");
    rig_settle(rig);
    for (size_t i = 0; i < TX_COUNT(lines); i++)
        rig_tell_at(rig, 0.5, lines[i]);
    rig->workers_keep_up = true;
    TxBuffer *output = rig_render(rig, 95);
    rig_free(rig);
    return output;
}

static void live_equals_offline_however_far_ahead_it_plans(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(1, 0.1, 8, RATE, 1);
    for (TxFrames i = 0; i < noise->frames; i++)
        noise->samples[i] *= (float)(1 + 0.5 * sin(3e-4 * (double)i));
    const char *source = write_sound("piece.wav", noise);
    static const char *const engines[] = {"granular", "markov", "loop"};
    for (size_t e = 0; e < TX_COUNT(engines); e++) {
        TxBuffer *reference = perform(source, engines[e], false, 0);
        assert_between(rms_of(reference->samples + 90 * RATE, 5 * RATE), 0.005, 0.2);
        for (int live = 0; live < 2; live++) {
            TxBuffer *output = perform(source, engines[e], live, live ? 0 : 15);
            for (TxFrames i = 0; i < output->frames; i++)
                if (tx_buffer_channel(output, 1)[i] != tx_buffer_channel(reference, 1)[i])
                    fail_msg("%s %d differs from %.4f s on", engines[e], live, tx_seconds(i, RATE));
            tx_buffer_unref(output);
        }
        tx_buffer_unref(reference);
    }
    tx_buffer_unref(noise);
}

static const char scenes[] = "scene:\n"
                             "  calm: {fade: 4, voice: {a: {gain: -40}}}\n"
                             "  gusty: {fade: 4, voice: {a: {gain/wander: [-20, -10, 3]}}}\n";

static void a_scene_glides_into_a_wander_and_leaves_the_same_one_alone(void **state)
{
    Rig *rig = *state;
    config_edit(rig, "", scenes);
    rig_tell(rig, "/voice/a/gain -40");
    rig_tell(rig, "/scene/gusty/recall");
    rig_skip(rig, 2);
    assert_near(value_of(rig, "/voice/a/gain"), -30, 0.1);
    rig_tell(rig, "/scene/kept/store");
    rig->changes.count = 0;
    rig_tell(rig, "/scene/gusty/recall");
    rig_tell(rig, "/scene/kept/recall");
    assert_int_equal(rig->changes.count, 0);
    rig_tell(rig, "/scene/calm/recall");
    rig_skip(rig, 50);
    assert_true(value_of(rig, "/voice/a/gain") == -40);

    rig_tell(rig, "/morph/scenes calm kept");
    rig_tell(rig, "/morph/position 0.5");
    assert_string_equal(rig_get(rig, "/voice/a/gain/wander"), "/voice/a/gain/wander -30 -25 3\n");
}

static void the_saved_state_holds_the_description_and_not_the_steps(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/voice/a/gain/wander -20 -10 3");
    rig_tell(rig, "/voice/*/pan/lfo -1 1 5 saw");
    char *texts[2];
    TxSavedState saved = {0};
    for (int i = 0; i < 2; i++) {
        require(tx_saved_state_take(rig->server, &(TxConfig){0}, &saved, NULL) == TX_OK);
        require(tx_saved_state_write(&saved, &texts[i], NULL) == TX_OK);
        tx_saved_state_clear(&saved);
        rig_skip(rig, 47);
    }
    assert_string_equal(texts[0], texts[1]);
    Rig *next = rig_new(1, RATE);
    require(tx_saved_state_parse(texts[0], "state", &(TxSchema){.server = next->server}, &saved,
                                 NULL) == TX_OK);
    tx_saved_state_restore(&(TxSchema){.server = next->server}, &saved, &(TxConfig){0});
    assert_string_equal(rig_get(next, "/voice/a/gain/wander"), "/voice/a/gain/wander -20 -10 3\n");
    assert_string_equal(rig_get(next, "/voice/a/pan/lfo"), "/voice/a/pan/lfo -1 1 5 saw\n");
    tx_saved_state_clear(&saved);
    rig_free(next);
    free(texts[0]);
    free(texts[1]);
}

typedef struct {
    TX_ARRAY(TxCall) calls;
} Continuous;

static void note_continuous(void *context, const TxCall *call)
{
    if (call->param->kind == TX_CONTINUOUS && !tx_address_is_under(call->address, "/morph"))
        require(TX_PUSH(((Continuous *)context)->calls, *call));
}

static void no_setting_however_swept_makes_a_sample_that_is_not_finite(void **state)
{
    (void)state;
    Rig *rig = rig_new(3, RATE);
    rig_play(rig, make_noise(2, 0.3, 6, RATE, 1));
    rig_tell(rig, "/voice/main/engine granular");
    rig_tell(rig, "/group/all/voices *");
    Continuous all = {0};
    tx_table_walk(rig->server, "/", note_continuous, &all);
    assert_true(all.calls.count > 40);
    TxRandom random = {1};
    double energy = 0;
    for (int round = 0; round < 12; round++) {
        for (size_t i = 0; i < all.calls.count; i++) {
            const TxCall *call = &all.calls.items[i];
            const double period_s = tx_random_between(&random, 0.01, 1);
            if (round % 3 == 0)
                rig_tell(rig, "%s/wander -1e9 1e9 %f", call->address, period_s);
            else
                rig_tell(rig, "%s/lfo -1e9 1e9 %f %zu", call->address, period_s,
                         tx_random_below(&random, 4));
        }
        TxBuffer *sound = rig_render(rig, 3);
        assert_true(tx_buffer_is_finite(sound));
        energy += rms_of(sound->samples, sound->frames);
        tx_buffer_unref(sound);
    }
    assert_true(energy > 0);
    free(all.calls.items);
    rig_free(rig);
}

static void mistakes_are_explained(void **state)
{
    Rig *rig = *state;
    assert_contains(rig_refusal(rig, "/master/gain/wander -20 0"), "LOW HIGH SECONDS");
    assert_contains(rig_refusal(rig, "/master/gain/lfo -20 0 0"), "more than 0");
    assert_contains(rig_refusal(rig, "/master/gain/lfo -20 0 1 sinus"), "sine, triangle");
    assert_contains(rig_refusal(rig, "/master/mute/lfo 0 1 1"), "takes no lfo");
    assert_contains(config_refusal(rig, "master: {gain: {wonder: [0, 1, 2]}}"), "\"wander\"");
    assert_int_equal(
        tx_server_ask(rig->server, (TxSender){7, .confined = true},
                      TX_MESSAGE("/master/ceiling/lfo", tx_int(0), tx_int(0), tx_int(1)), NULL),
        TX_DENIED);
    rig_tell(rig, "/voice/a/constraint/lfo 0.5");
    rig_tell(rig, "/voice/*/constraint/lfo 0.25");
    assert_true(value_of(rig, "/voice/a/constraint/lfo") == 0.25);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(each_shape_of_lfo_follows_its_formula_for_minutes),
        RIG_TEST(an_lfo_goes_on_from_the_value_and_direction_that_it_finds),
        RIG_TEST(a_wander_fills_its_range_smoothly_and_never_stops),
        cmocka_unit_test(a_wanders_path_comes_from_the_seed_and_its_address),
        cmocka_unit_test(the_sound_follows_an_lfo_long_after_it_began),
        cmocka_unit_test(live_equals_offline_however_far_ahead_it_plans),
        RIG_TEST(a_scene_glides_into_a_wander_and_leaves_the_same_one_alone),
        RIG_TEST(the_saved_state_holds_the_description_and_not_the_steps),
        cmocka_unit_test(no_setting_however_swept_makes_a_sample_that_is_not_finite),
        RIG_TEST(mistakes_are_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
