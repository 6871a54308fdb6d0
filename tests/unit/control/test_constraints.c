#include "base/random.h"
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/steering_measures.h"

#include <stdio.h>

/* A guarantee may begin this much late. */
static const double LATE_S = 0.0251;
static const double EXACTLY = 1e-6;

static const char *gusts;

static int make_source(void **state)
{
    (void)state;
    gusts = store_sound("gusts.wav", make_gusts(20, 2, 1));
    return 0;
}

static Rig *directing(size_t engine)
{
    return rig_steered(gusts, steerable_engines[engine], SOUNDS_RATE_HZ);
}

static void guarantees_hold_from_the_time_asked_for(void **state)
{
    (void)state;
    TxRandom random = {1};
    for (int trial = 0; trial < 12; trial++) {
        Rig *rig = directing(trial % 2);
        const double start_s = round(tx_random_between(&random, 0, 15) * 100) / 100;
        const Stretch region = {start_s, start_s + (double[]){0.06, 0.4, 5}[trial % 3]};
        const double at_s = round(tx_random_between(&random, 1, 3) * 1000) / 1000;
        rig_tell(rig, "/random-seed %d", trial);
        rig_tell(rig, "/corpus/main/region/r %g %g", region.start_s, region.end_s);
        rig_tell(rig, "/voice/main/constraint/r/curve %g 0 %g 1 6 1 6 -1 30 -1 30 1", at_s, at_s);
        if (trial % 4 > 1)
            rig_tell(rig, "/voice/main/target/energy %g", tx_random_unit(&random));
        rig_skip(rig, 33);
        assert_near(share_played(rig, (Stretch){at_s + LATE_S, 6}, region), 1, EXACTLY);
        assert_near(share_played(rig, (Stretch){6 + LATE_S, 30}, region), 0, EXACTLY);
        assert_near(share_played(rig, (Stretch){30 + LATE_S, 33}, region), 1, EXACTLY);
        rig_free(rig);
    }
}

/* The same for every way of choosing, at any pitch, in a sound with a beat and with attacks. */
static void guarantees_hold_whatever_else_is_set(void **state)
{
    (void)state;
    static const char *const settings[] = {
        "engine markov",          "markov/longest 0.1",    "markov/fade 2",
        "granular/select random", "granular/select edges", "granular/select descriptors",
        "granular/select mfcc",   "granular/length 5",     "granular/fade 1",
        "target/centroid 1",      "seed/time 0.5"};
    TxBuffer *sound = make_gusts(12, 3, 2);
    for (int beat = 0; beat < 24; beat++)
        add_chirp(sound, 0.1 + 0.5 * beat, 0.04, 3000, 500, 0.6);
    const char *path = store_sound("beats.wav", sound);
    TxRandom random = {2};
    for (int trial = 0; trial < 18; trial++) {
        Rig *rig = rig_steered(path, trial % 3 ? "granular" : "markov", SOUNDS_RATE_HZ);
        const double start_s = (double)tx_random_below(&random, 110) / 10;
        const Stretch region = {start_s, start_s + (double)(2 + tx_random_below(&random, 9)) / 10};
        const double pace = exp2((double)tx_random_below(&random, 3) - 1);
        char line[64];
        snprintf(line, sizeof line, "/voice/main/%s",
                 settings[tx_random_below(&random, TX_COUNT(settings))]);
        rig_tell_at(rig, trial % 2 * 2.5, line);
        rig_tell(rig, "/voice/main/pitch %g", 12 * log2(pace));
        rig_tell(rig, "/corpus/main/region/r %g %g", region.start_s, region.end_s);
        rig_tell(rig, "/voice/main/constraint/r/curve 0 -0.5 2 -0.5 2 1 5 1 5 -1");
        rig_skip(rig, 12);
        for (size_t i = 0; i + 1 < rig->grains.count; i++) {
            const TxGrainEvent *grain = &rig->grains.items[i];
            const double begins_s = tx_seconds(grain->frame, SOUNDS_RATE_HZ);
            const double ends_s = tx_seconds(grain[1].frame, SOUNDS_RATE_HZ);
            const double length_s = (ends_s - begins_s) * pace;
            const double inside_s = fmin(grain->position_s + length_s, region.end_s) -
                                    fmax(grain->position_s, region.start_s);
            if (ends_s > 2 + LATE_S && begins_s < 5 - LATE_S)
                assert_near(inside_s, length_s, 1e-3);
            if (ends_s > 5 + LATE_S)
                assert_between(inside_s, -INFINITY, 1e-3);
        }
        rig_free(rig);
    }
}

/* The region has a pitch of its own, so the audio tells where it came from. */
static void not_even_a_fade_strays_across_a_guarantee(void **state)
{
    (void)state;
    TxBuffer *sound = make_noise(1, 1e-5, 9, SOUNDS_RATE_HZ, 1);
    for (int part = 0; part < 3; part++)
        add_chirp(sound, 3 * part, 3, part == 1 ? 3000 : 400, part == 1 ? 3000 : 400, 0.2);
    const char *path = store_sound("parts.wav", sound);
    for (size_t engine = 0; engine < 2; engine++) {
        Rig *rig = rig_steered(path, steerable_engines[engine], SOUNDS_RATE_HZ);
        rig_tell(rig, "/corpus/main/region/high 3 6");
        rig_tell(rig, "/voice/main/constraint/high/curve 0 1 20 1 20 -1");
        TxBuffer *output = rig_render(rig, 40);
        for (int tenth = 1; tenth < 400; tenth++) {
            const float *samples = output->samples + tenth * SOUNDS_RATE_HZ / 10;
            if (tenth != 200 && tenth != 201)
                assert_between(amplitude_at(samples, SOUNDS_RATE_HZ / 10, tenth < 200 ? 400 : 3000,
                                            SOUNDS_RATE_HZ),
                               0, 2e-4);
        }
        tx_buffer_unref(output);
        rig_free(rig);
    }
}

static void a_sudden_guarantee_or_a_moved_region_cuts_the_sounding_grain(void **state)
{
    (void)state;
    for (size_t engine = 0; engine < 2; engine++) {
        Rig *rig = directing(engine);
        rig_tell(rig, "/corpus/main/region/r 2 5");
        rig_tell_at(rig, 1.111, "/voice/main/constraint/r 1");
        rig_tell_at(rig, 3.333, "/corpus/main/region/r 12 15");
        rig_tell_at(rig, 5.555, "/voice/main/constraint/r/curve 0.1 1 0.1 -1");
        rig_skip(rig, 9);
        assert_near(share_played(rig, (Stretch){1.111 + LATE_S, 3.333}, (Stretch){2, 5}), 1,
                    EXACTLY);
        assert_near(share_played(rig, (Stretch){3.333 + LATE_S, 5.655}, (Stretch){12, 15}), 1,
                    EXACTLY);
        assert_near(share_played(rig, (Stretch){5.655 + LATE_S, 9}, (Stretch){12, 15}), 0, EXACTLY);
        rig_free(rig);
    }
}

static void a_regions_share_rises_steadily_with_its_weight(void **state)
{
    (void)state;
    static const double weights[] = {-0.9, -0.5, 0, 0.5, 0.9};
    for (size_t engine = 0; engine < 2; engine++) {
        double before = -1;
        for (size_t i = 0; i < TX_COUNT(weights); i++) {
            Rig *rig = directing(engine);
            rig_tell(rig, "/corpus/main/region/r 6 12");
            rig_tell(rig, "/voice/main/constraint/r %g", weights[i]);
            rig_skip(rig, 300);
            const double share = share_played(rig, (Stretch){0, 300}, (Stretch){6, 12});
            assert_between(share, fmax(before + 0.05, 0.001), 0.999);
            before = share;
            rig_free(rig);
        }
    }
}

static void overlapping_preferences_add_but_never_guarantee(void **state)
{
    (void)state;
    for (size_t engine = 0; engine < 2; engine++) {
        Rig *rig = directing(engine);
        rig_tell(rig, "/corpus/main/region/a 2 10");
        rig_tell(rig, "/corpus/main/region/b 6 14");
        rig_tell(rig, "/voice/main/constraint/a/curve 300 0.7 300 -0.7");
        rig_tell(rig, "/voice/main/constraint/b 0.7");
        rig_skip(rig, 600);
        const Stretch agreeing = {0, 300};
        const double both = share_played(rig, agreeing, (Stretch){6, 10});
        assert_true(both > share_played(rig, agreeing, (Stretch){2, 6}));
        assert_true(both > share_played(rig, agreeing, (Stretch){10, 14}));
        assert_between(share_played(rig, agreeing, (Stretch){2, 14}), 0.85, 0.999);
        const Stretch opposed = {300, 600};
        const double neither = share_played(rig, opposed, (Stretch){6, 10});
        assert_between(neither, share_played(rig, opposed, (Stretch){2, 6}),
                       share_played(rig, opposed, (Stretch){10, 14}));
        rig_free(rig);
    }
}

static void guarantees_that_cannot_both_hold_are_refused_by_name(void **state)
{
    (void)state;
    for (int loaded = 0; loaded < 2; loaded++) {
        Rig *rig = directing(0);
        if (loaded)
            rig_settle(rig);
        rig_tell(rig, "/corpus/main/region/rain 1 5");
        rig_tell(rig, "/corpus/main/region/drip 2 3");
        rig_tell(rig, "/corpus/main/region/thunder 8 9");
        rig_tell(rig, "/voice/main/constraint/drip/curve 10 1 10 0");
        const char *reason = rig_refusal(rig, "/voice/main/constraint/thunder/curve 0 0 9 1");
        assert_contains(reason, "9 s from now, \"only thunder\" and \"only drip\"");
        assert_contains(rig_refusal(rig, "/voice/main/constraint/rain -1"),
                        "\"never rain\" and \"only drip\"");
        rig_tell(rig, "/voice/main/constraint/thunder/curve 10 -1 10 1 12 1 12 0");
        rig_tell(rig, "/voice/main/constraint/rain/curve 0 1 5 1 8 -0.9");
        rig_skip(rig, 12);
        assert_near(share_played(rig, (Stretch){0, 10}, (Stretch){2, 3}), 1, EXACTLY);
        assert_near(share_played(rig, (Stretch){10 + LATE_S, 12}, (Stretch){8, 9}), 1, EXACTLY);
        assert_contains(rig_refusal(rig, "/voice/main/constraint/gusts -1"),
                        "\"never gusts\" would");
        assert_contains(rig_refusal(rig, "/voice/main/constraint/thundr 1"), "nearest is thunder");
        rig_free(rig);
    }
}

static void a_clash_that_shows_later_is_told_and_the_older_guarantee_holds(void **state)
{
    (void)state;
    Rig *rig = directing(1);
    rig_tell(rig, "/corpus/main/region/old 1 5");
    rig_tell(rig, "/corpus/main/region/new 4 8");
    rig_tell(rig, "/voice/main/constraint/new 0.1");
    rig_tell(rig, "/voice/main/constraint/old 1");
    rig_tell_at(rig, 1, "/voice/main/constraint/new 1");
    rig_tell_at(rig, 3, "/corpus/main/region/new 10 12");
    rig_skip(rig, 8);
    assert_near(share_played(rig, (Stretch){1 + LATE_S, 3}, (Stretch){4, 5}), 1, EXACTLY);
    assert_near(share_played(rig, (Stretch){3, 8}, (Stretch){1, 5}), 1, EXACTLY);
    assert_contains(rig->notices.items, "\"only new\" and \"only old\"");
    rig_free(rig);
}

static void a_guarantee_keeps_its_time_and_place_when_the_rate_changes(void **state)
{
    (void)state;
    Rig *rig = directing(1);
    rig_tell(rig, "/corpus/main/region/r 2 5");
    rig_tell(rig, "/voice/main/constraint/r/curve 3 -1 3 1");
    rig_skip(rig, 1);
    assert_int_equal(tx_server_set_rate(rig->server, 2 * SOUNDS_RATE_HZ, NULL), TX_OK);
    rig->rate_hz *= 2;
    const size_t first = rig->grains.count;
    const double now_s = tx_seconds(tx_server_now(rig->server), rig->rate_hz);
    rig_skip(rig, 6);
    const Stretch region = {2, 5};
    const double first_s = tx_seconds(rig->grains.items[first].frame, rig->rate_hz);
    assert_near(share_played(rig, (Stretch){first_s, now_s + 2}, region), 0, EXACTLY);
    assert_near(share_played(rig, (Stretch){now_s + 2 + LATE_S, now_s + 6}, region), 1, EXACTLY);
    rig_free(rig);
}

static void anticipation_smooths_the_entry_to_a_guarantee(void **state)
{
    (void)state;
    for (size_t engine = 0; engine < 2; engine++) {
        Rig *rig = directing(engine);
        rig_tell(rig, "/corpus/main/region/goal 9 10.5");
        const double without = mean_entry_distance_db(rig, steerable_engines[engine], 0, 30);
        const double with = mean_entry_distance_db(rig, steerable_engines[engine], 0.3, 30);
        assert_between(with, 0, 0.8 * without);
        rig_free(rig);
    }
}

static TxBuffer *render_a_busy_score(size_t engine, size_t block_frames)
{
    Rig *rig = directing(engine);
    rig->block_frames = block_frames;
    rig_tell(rig, "/corpus/main/region/r 6 9");
    rig_tell_at(rig, 0.7, "/voice/main/constraint/r/curve 0 -0.5 2 1 3 1 4 0");
    rig_tell_at(rig, 2.1, "/voice/main/target/centroid 0.9 2");
    rig_tell_at(rig, 3.3, "/voice/main/markov/sigma 0.3");
    rig_tell_at(rig, 4.9, "/voice/main/guide/follow 0.7");
    char line[PATH_MAX + 32];
    snprintf(line, sizeof line, "/voice/main/guide/file \"%s\"", gusts);
    rig_tell_at(rig, 5.2, line);
    rig_tell_at(rig, 7.4, "/voice/main/guide/clear");
    rig_tell_at(rig, 8.3, "/voice/main/constraint/r 1");
    TxBuffer *output = rig_render(rig, 10);
    rig_free(rig);
    return output;
}

static void steered_sound_does_not_depend_on_the_block_size(void **state)
{
    (void)state;
    for (size_t engine = 0; engine < 2; engine++) {
        TxBuffer *small = render_a_busy_score(engine, 61);
        TxBuffer *large = render_a_busy_score(engine, 50000);
        assert_between(rms_of(small->samples, small->frames), 0.005, 0.2);
        assert_memory_equal(small->samples, large->samples, (size_t)small->frames * sizeof(float));
        tx_buffer_unref(small);
        tx_buffer_unref(large);
    }
}

static void an_engine_that_cannot_be_steered_says_so(void **state)
{
    (void)state;
    Rig *rig = rig_steered(gusts, "loop", SOUNDS_RATE_HZ);
    static const char *const steering_settings[] = {"constraint/gusts 0.5", "target/energy 1",
                                                    "target/xy 0 1", "guide/file a.wav"};
    for (size_t i = 0; i < TX_COUNT(steering_settings); i++)
        assert_contains(rig_refusal(rig, "/voice/main/%s", steering_settings[i]),
                        "loop engine cannot be steered");
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(guarantees_hold_from_the_time_asked_for),
        cmocka_unit_test(guarantees_hold_whatever_else_is_set),
        cmocka_unit_test(not_even_a_fade_strays_across_a_guarantee),
        cmocka_unit_test(a_sudden_guarantee_or_a_moved_region_cuts_the_sounding_grain),
        cmocka_unit_test(a_regions_share_rises_steadily_with_its_weight),
        cmocka_unit_test(overlapping_preferences_add_but_never_guarantee),
        cmocka_unit_test(guarantees_that_cannot_both_hold_are_refused_by_name),
        cmocka_unit_test(a_clash_that_shows_later_is_told_and_the_older_guarantee_holds),
        cmocka_unit_test(a_guarantee_keeps_its_time_and_place_when_the_rate_changes),
        cmocka_unit_test(anticipation_smooths_the_entry_to_a_guarantee),
        cmocka_unit_test(steered_sound_does_not_depend_on_the_block_size),
        cmocka_unit_test(an_engine_that_cannot_be_steered_says_so),
    };
    return cmocka_run_group_tests(tests, make_source, NULL);
}
