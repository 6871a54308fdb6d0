/* Targets and guides, judged from the audio. */
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/steering_measures.h"

enum { MOST_FRAMES = 400 };

static const char *gusts;
static TxBuffer *guide; /* other gusts, quicker and 30 dB softer */
static const char *guide_path;

static int make_sounds(void **state)
{
    (void)state;
    gusts = store_sound("gusts.wav", make_gusts(40, 1.5, 1));
    guide = make_gusts(12, 0.4, 2);
    for (TxFrames i = 0; i < guide->frames; i++)
        guide->samples[i] *= 0.03F;
    guide_path = write_sound("guide.wav", guide);
    return 0;
}

static int free_sounds(void **state)
{
    (void)state;
    tx_buffer_unref(guide);
    return 0;
}

static Rig *directing(size_t engine)
{
    return rig_steered(gusts, steerable_engines[engine], SOUNDS_RATE_HZ);
}

typedef double Measure(const float *samples, TxFrames count);

static double crossings_of(const float *samples, TxFrames count)
{
    double crossings = 0;
    for (TxFrames i = 1; i < count; i++)
        crossings += (samples[i] < 0) != (samples[i - 1] < 0);
    return crossings;
}

static size_t measure_frames(const TxBuffer *sound, Measure *measure, double frame_s,
                             double *values)
{
    const TxFrames length = tx_frames(frame_s, sound->rate_hz);
    const TxFrames count = TX_MIN(sound->frames / length, MOST_FRAMES);
    for (TxFrames i = 0; i < count; i++)
        values[i] = measure(sound->samples + i * length, length);
    return (size_t)count;
}

/* Renders as long as the guide lasts. */
static double correlation_with_guide(Rig *rig, Measure *measure)
{
    TxBuffer *output = rig_render(rig, 12);
    double ours[MOST_FRAMES];
    double theirs[MOST_FRAMES];
    measure_frames(output, measure, 0.1, ours);
    tx_buffer_unref(output);
    return rank_correlation(ours, theirs, measure_frames(guide, measure, 0.1, theirs));
}

static double level_db(Rig *rig, double seconds)
{
    TxBuffer *output = rig_render(rig, seconds);
    const double rms = rms_of(output->samples, output->frames);
    tx_buffer_unref(output);
    return tx_power_to_db(rms * rms);
}

static void the_sound_follows_a_curve_on_a_target(void **state)
{
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        Rig *rig = directing(i % 2);
        rig_tell(rig, "/voice/main/target/strength 1");
        rig_tell(rig, "/voice/main/target/%s/curve 0 0 60 1", i < 2 ? "energy" : "centroid");
        TxBuffer *output = rig_render(rig, 60);
        double values[MOST_FRAMES];
        double times[MOST_FRAMES];
        const size_t count = measure_frames(output, i < 2 ? rms_of : crossings_of, 1, values);
        for (size_t n = 0; n < count; n++)
            times[n] = (double)n;
        assert_between(rank_correlation(values, times, count), 0.9, 1);
        tx_buffer_unref(output);
        rig_free(rig);
    }
}

static void a_held_target_settles_into_no_cycle(void **state)
{
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        Rig *rig = directing(i % 2);
        rig_tell(rig, "/voice/main/target/strength 1");
        rig_tell(rig, "/voice/main/target/energy %g", i < 2 ? 0.5 : 1);
        while (rig->grains.count < 1000)
            rig_skip(rig, 20);
        const TxGrainEvent *grains = rig->grains.items;
        for (size_t lag = 1; lag <= 250; lag++) {
            int again = 0;
            for (size_t n = 500; n < 1000; n++)
                again += fabs(grains[n].position_s - grains[n - lag].position_s) < 0.1;
            assert_in_range(again, 0, 150);
        }
        rig_free(rig);
    }
}

static void xy_sets_and_shows_the_targets_of_its_axes(void **state)
{
    (void)state;
    Rig *rig = directing(0);
    rig_tell(rig, "/voice/main/target/xy 0.25 7");
    assert_contains(rig_get(rig, "/voice/main/target/centroid"), "centroid 0.25\n");
    assert_contains(rig_get(rig, "/voice/main/target/loudness"), "loudness 1\n");
    const double loud_db = level_db(rig, 5);
    rig_tell(rig, "/voice/main/target/loudness 0");
    assert_contains(rig_get(rig, "/voice/main/target/xy"), "xy 0.25 0\n");
    rig_skip(rig, 2);
    assert_true(level_db(rig, 5) < loud_db - 10);

    assert_contains(rig_refusal(rig, "/voice/main/target/axes flux flux"), "different");
    rig_tell(rig, "/voice/main/target/axes flux pitch");
    rig_tell(rig, "/voice/main/target/xy 0.5 0.75");
    assert_contains(rig_get(rig, "/voice/main/target/pitch"), "pitch 0.75\n");
    rig_tell(rig, "/voice/main/target/clear");
    const char *left = rig_get(rig, "/voice/main/target");
    assert_true(!strstr(left, "/xy") && !strstr(left, "/pitch") && !strstr(left, "/centroid"));
    rig_free(rig);
}

static void the_sound_follows_the_features_of_a_guide(void **state)
{
    (void)state;
    static const struct {
        const char *features;
        double least_for_level;
        double least_for_colour;
    } cases[] = {{"energy", 0.9, -1},
                 {"zcr", -1, 0.9},
                 {"energy 2 centroid 2", 0.8, 0.8},
                 {"bands", 0.8, -1},
                 {"mfcc", -1, 0.6}};
    for (size_t i = 0; i < 2 * TX_COUNT(cases); i++) {
        Rig *rig = directing(i % 2);
        rig_tell(rig, "/voice/main/guide/file \"%s\"", guide_path);
        rig_tell(rig, "/voice/main/guide/strength 1");
        rig_tell(rig, "/voice/main/guide/loop 1");
        rig_tell(rig, "/voice/main/guide/features %s", cases[i / 2].features);
        assert_between(correlation_with_guide(rig, rms_of), cases[i / 2].least_for_level, 1);
        assert_between(correlation_with_guide(rig, crossings_of), cases[i / 2].least_for_colour, 1);
        rig_free(rig);
    }
}

static void follow_alone_gives_the_guides_envelope_until_the_guide_ends(void **state)
{
    (void)state;
    for (size_t engine = 0; engine < 2; engine++) {
        Rig *rig = directing(engine);
        rig_tell(rig, "/voice/main/guide/file \"%s\"", guide_path);
        rig_tell(rig, "/voice/main/guide/strength 0");
        rig_tell(rig, "/voice/main/guide/follow 1");
        assert_between(correlation_with_guide(rig, rms_of), 0.95, 1);
        assert_between(correlation_with_guide(rig, rms_of), -1, 0.85);
        rig_free(rig);
    }
}

/* The gusts lie between -42 and -14 dBFS, and the guide between -72 and -44. */
static void a_soft_guide_reaches_loud_sound_unless_its_range_is_absolute(void **state)
{
    (void)state;
    Rig *rig = directing(0);
    rig_tell(rig, "/voice/main/guide/file \"%s\"", guide_path);
    rig_tell(rig, "/voice/main/guide/loop 1");
    assert_between(level_db(rig, 12), -28, -18);
    rig_tell(rig, "/voice/main/guide/range absolute");
    rig_skip(rig, 1);
    assert_between(level_db(rig, 11), -42, -33);
    rig_tell(rig, "/voice/main/guide/follow 1");
    rig_skip(rig, 1);
    assert_near(level_db(rig, 12), 20 * log10(rms_of(guide->samples, guide->frames)), 1);
    rig_tell(rig, "/voice/main/guide/clear");
    rig_skip(rig, 0.05);
    assert_between(level_db(rig, 0.2), -44, -12);
    rig_free(rig);
}

static void bad_guides_are_refused_with_what_would_work(void **state)
{
    (void)state;
    Rig *rig = directing(0);
    assert_contains(rig_refusal(rig, "/voice/main/guide/features volume"), "loudness, pitch");
    assert_contains(rig_refusal(rig, "/voice/main/guide/features 2 energy"), "follows its feature");
    assert_contains(rig_refusal(rig, "/voice/main/guide/features energy 0"), "above 0");
    assert_contains(rig_refusal(rig, "/voice/main/guide/input 1"), "guide/file");
    rig_free(rig);
}

/* Plays a live server for a while with a tone at its input, or with nothing plugged in for NAN.
 * Returns the level of the output. */
static double level_live_db(Rig *rig, double input_db, double seconds)
{
    enum { BLOCK = 80 }; /* whole cycles of the tone */
    float input[BLOCK];
    float output[BLOCK];
    for (int i = 0; i < BLOCK; i++)
        input[i] = (float)(tx_db_to_gain(input_db) * M_SQRT2 * sin(2 * M_PI * 4 * i / BLOCK));
    const long blocks = lround(seconds * SOUNDS_RATE_HZ / BLOCK);
    double power = 0;
    for (long n = 0; n < blocks; n++) {
        tx_server_update(rig->server);
        tx_server_process(rig->server, isnan(input_db) ? NULL : (const float *[]){input},
                          (float *[]){output}, BLOCK);
        power += pow(rms_of(output, BLOCK), 2) / (double)blocks;
    }
    return tx_power_to_db(power);
}

static void the_sound_follows_a_live_input_within_80_ms(void **state)
{
    (void)state;
    for (size_t engine = 0; engine < 2; engine++) {
        Rig *rig = rig_with(
            (TxOptions){.rate_hz = SOUNDS_RATE_HZ, .outputs = 1, .inputs = 1, .live = true});
        rig_tell(rig, "/random-seed 1");
        rig_tell(rig, "/corpus/main/load \"%s\"", gusts);
        rig_tell(rig, "/voice/main/engine %s", steerable_engines[engine]);
        assert_contains(rig_refusal(rig, "/voice/main/guide/input 2"), "from 1 to 1");
        rig_tell(rig, "/voice/main/guide/input 1");
        rig_tell(rig, "/voice/main/corpus main");
        rig_tell(rig, "/voice/main/play 1");
        rig_settle(rig);
        level_live_db(rig, NAN, 2);
        assert_between(level_live_db(rig, NAN, 1), -43, -32);
        for (int n = 0; n < 5; n++) {
            level_live_db(rig, -45, 0.08);
            assert_between(level_live_db(rig, -45, 0.05), -24, -12);
            level_live_db(rig, -45, 0.3);
            level_live_db(rig, -85, 0.12);
            assert_between(level_live_db(rig, -85, 0.3), -43, -30);
        }
        rig_tell(rig, "/voice/main/guide/follow 1");
        level_live_db(rig, NAN, 0.5);
        assert_between(level_live_db(rig, NAN, 0.5), -120, -50);
        rig_free(rig);
    }
}

static void a_guide_that_cannot_be_read_leaves_the_old_one_and_an_input_replaces_it(void **state)
{
    (void)state;
    Rig *rig = rig_with((TxOptions){.rate_hz = SOUNDS_RATE_HZ, .inputs = 1, .live = true});
    rig_tell(rig, "/voice/main/guide/file \"%s\"", guide_path);
    rig_tell(rig, "/voice/main/guide/file \"%s\"", write_text("words.wav", "not a sound"));
    rig_settle(rig);
    assert_contains(rig->replies.items, "/done /voice/main/guide/file");
    assert_contains(rig->replies.items, "/fail /voice/main/guide/file");
    assert_contains(rig_get(rig, "/voice/main/guide"), "/guide.wav\n");

    rig_tell(rig, "/voice/main/guide/file \"%s\"", gusts);
    rig_tell(rig, "/voice/main/guide/input 1");
    rig_settle(rig);
    assert_null(strstr(rig_get(rig, "/voice/main/guide"), ".wav"));
    rig_tell(rig, "/voice/main/guide/file \"%s\"", gusts);
    rig_settle(rig);
    assert_contains(rig_get(rig, "/voice/main/guide/input"), "input 0\n");
    rig_free(rig);
}

static void a_silent_guide_and_a_scrap_of_one_are_no_error(void **state)
{
    (void)state;
    const char *paths[] = {
        store_sound("silent.wav", tx_buffer_new(1, SOUNDS_RATE_HZ, SOUNDS_RATE_HZ)),
        store_sound("scrap.wav", make_noise(2, 0.1, 0.003, 44100, 1))};
    for (size_t i = 0; i < 4; i++) {
        Rig *rig = directing(i % 2);
        rig_tell(rig, "/voice/main/guide/file \"%s\"", paths[i / 2]);
        rig_tell(rig, "/voice/main/guide/features energy pitch mfcc");
        rig_tell(rig, "/voice/main/guide/loop 1");
        assert_between(level_db(rig, 3), -43, i < 2 ? -30 : -12);
        rig_tell(rig, "/voice/main/guide/follow 1");
        rig_skip(rig, 1);
        assert_between(level_db(rig, 1), -120, i < 2 ? -80 : -12);
        rig_free(rig);
    }
}

static void a_guide_that_cannot_be_read_makes_no_voice(void **state)
{
    (void)state;
    Rig *rig = rig_with((TxOptions){.rate_hz = SOUNDS_RATE_HZ, .live = true});
    static const char *const voices[] = {"alone", "set", "retried"};
    for (size_t i = 0; i < TX_COUNT(voices); i++)
        rig_tell(rig, "/voice/%s/guide/file \"%s\"", voices[i], scratch_path("missing.wav"));
    rig_tell(rig, "/voice/set/gain -6");
    rig_tell(rig, "/voice/retried/guide/file \"%s\"", guide_path);
    rig_settle(rig);
    assert_contains(rig->changes.items, "/voice/alone/free\n");
    assert_string_equal(rig_get(rig, "/voice/*/gain"),
                        "/voice/set/gain -6\n/voice/retried/gain 0\n");
    rig_free(rig);
}

static void a_guide_waits_while_the_voices_sound_loads(void **state)
{
    (void)state;
    Rig *rig = rig_with((TxOptions){.rate_hz = SOUNDS_RATE_HZ, .outputs = 1, .live = true});
    TxWorkerPool *pool = rig_pool(rig);
    rig_tell(rig, "/random-seed 1");
    rig_tell(rig, "/voice/main/guide/file \"%s\"", guide_path);
    rig_tell(rig, "/voice/main/guide/follow 1");
    rig_tell(rig, "/voice/main/fade 0.01");
    rig_settle(rig);
    tx_worker_pool_pause(pool, TX_WORK_LOAD, true);
    rig_tell(rig, "/corpus/main/load \"%s\"", gusts);
    rig_skip(rig, 1);
    rig_tell(rig, "/voice/main/play 1");
    rig_skip(rig, 2);
    tx_worker_pool_pause(pool, TX_WORK_LOAD, false);
    rig_settle(rig);
    assert_between(correlation_with_guide(rig, rms_of), 0.95, 1);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sound_follows_a_curve_on_a_target),
        cmocka_unit_test(a_held_target_settles_into_no_cycle),
        cmocka_unit_test(xy_sets_and_shows_the_targets_of_its_axes),
        cmocka_unit_test(the_sound_follows_the_features_of_a_guide),
        cmocka_unit_test(follow_alone_gives_the_guides_envelope_until_the_guide_ends),
        cmocka_unit_test(a_soft_guide_reaches_loud_sound_unless_its_range_is_absolute),
        cmocka_unit_test(bad_guides_are_refused_with_what_would_work),
        cmocka_unit_test(the_sound_follows_a_live_input_within_80_ms),
        cmocka_unit_test(a_guide_that_cannot_be_read_leaves_the_old_one_and_an_input_replaces_it),
        cmocka_unit_test(a_silent_guide_and_a_scrap_of_one_are_no_error),
        cmocka_unit_test(a_guide_that_cannot_be_read_makes_no_voice),
        cmocka_unit_test(a_guide_waits_while_the_voices_sound_loads),
    };
    return cmocka_run_group_tests(tests, make_sounds, free_sounds);
}
