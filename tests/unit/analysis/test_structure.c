/* Onsets, the beat, the class and the body. */
#include "base/random.h"
#include "tests/unit/support/corpora.h"

#include <string.h>

enum { RATE = 16000 };

static void add_click(TxBuffer *sound, double time_s, double decay_s, TxRandom *random)
{
    const TxFrames start = tx_frames(time_s, sound->rate_hz);
    const double decay = decay_s * sound->rate_hz;
    sound->samples[start] += 0.5f;
    for (TxFrames i = 1; (double)i < 10 * decay && start + i < sound->frames; i++)
        sound->samples[start + i] +=
            (float)(0.2 * exp((double)-i / decay) * tx_random_normal(random));
}

static TxBuffer *make_clicks(double interval_s, double seconds, double floor_rms, double decay_s)
{
    TxBuffer *sound = make_noise(1, floor_rms, seconds, RATE, 1);
    TxRandom random = {2};
    for (int i = 0; 0.1 + i * interval_s < seconds - 0.05; i++)
        add_click(sound, 0.1 + i * interval_s, decay_s, &random);
    return sound;
}

static TxBuffer *shaped_noise(double seconds, double (*gain)(double time_s))
{
    TxBuffer *sound = make_noise(1, 0.1, seconds, RATE, 3);
    for (TxFrames i = 0; i < sound->frames; i++)
        sound->samples[i] *= (float)gain(tx_seconds(i, RATE));
    return sound;
}

static void each_click_has_one_onset_just_before_it(void **state)
{
    (void)state;
    const double floors[] = {0, 0.001};
    const double decays_s[] = {0, 0.002, 0.02};
    for (size_t i = 0; i < TX_COUNT(floors) * TX_COUNT(decays_s); i++) {
        TxAnalysis *analysis = analysis_of(make_clicks(0.2137, 4, floors[i % 2], decays_s[i / 2]));
        assert_int_equal(analysis->onset_count, 19);
        for (size_t click = 0; click < analysis->onset_count; click++) {
            const double early_s = 0.1 + (double)click * 0.2137 - analysis->onsets[click].time_s;
            assert_between(early_s, -0.5 / RATE, 0.0003);
        }
        tx_analysis_unref(analysis);
    }
}

static void an_onset_is_as_strong_as_its_step(void **state)
{
    (void)state;
    TxBuffer *sound = make_noise(1, 0.1, 2, RATE, 4);
    for (TxFrames i = 0; i < RATE; i++)
        sound->samples[i] /= 10;
    TxAnalysis *analysis = analysis_of(sound);
    require(analysis->onset_count == 1);
    assert_near(analysis->onsets[0].time_s, 1, 0.001);
    assert_near(analysis->onsets[0].strength_db, 20, 2.5);
    tx_analysis_unref(analysis);
}

static void steady_sounds_are_static_and_whole(void **state)
{
    (void)state;
    TxBuffer *sounds[] = {make_noise(1, 0.1, 30, RATE, 5), make_noise(2, 0.1, 2, RATE, 6),
                          make_sine(440, 0.5, 5, RATE),    make_sine(55, 0.5, 5, RATE),
                          make_sine(997, 0.5, 3, 48000),   make_sine(0, 0, 2, RATE)};
    for (size_t i = 0; i < TX_COUNT(sounds); i++) {
        TxAnalysis *analysis = analysis_of(sounds[i]);
        assert_int_equal(analysis->onset_count, 0);
        assert_int_equal(analysis->texture_class, TX_STATIC);
        assert_near(analysis->beat_s, 0, 0);
        assert_near(analysis->body_start_s, 0, 0);
        assert_near(analysis->body_end_s, tx_seconds(analysis->frames, analysis->rate_hz), 0);
        tx_analysis_unref(analysis);
    }
}

static void a_beat_is_good_to_a_millisecond_over_the_whole_sound(void **state)
{
    (void)state;
    TxRandom random = {7};
    for (int trial = 0; trial < 24; trial++) {
        const double interval_s = 0.05 * pow(40, (trial + tx_random_unit(&random)) / 24);
        const double seconds = 4 + 6 * interval_s;
        TxAnalysis *analysis = analysis_of(
            make_clicks(interval_s, seconds, trial % 2 ? 0.001 : 0, trial % 3 ? 0.002 : 0));
        assert_int_equal(analysis->texture_class, TX_REPETITIVE_IMPULSIVE);
        assert_near(analysis->beat_s, interval_s, 0.001 * interval_s / seconds);
        tx_analysis_unref(analysis);
    }
}

static void an_uneven_pattern_repeats_as_a_whole(void **state)
{
    (void)state;
    TxBuffer *sound = make_clicks(0.9, 9, 0.001, 0.002);
    TxRandom random = {8};
    for (int bar = 0; bar < 9; bar++)
        add_click(sound, 0.4 + 0.9 * bar, 0.002, &random);
    TxAnalysis *analysis = analysis_of(sound);
    assert_near(analysis->beat_s, 0.9, 0.001);
    tx_analysis_unref(analysis);
}

static void the_beat_of_a_subdivided_bar_is_a_whole_number_of_its_parts(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 6; seed++) {
        TxBuffer *sound = make_noise(1, 0.001, 11, RATE, seed);
        TxRandom random = {seed};
        const uint64_t bar = tx_random_bits(&random);
        for (int beat = 0; beat < 64; beat++)
            add_click(sound, 0.1 + beat / 6.0, bar >> beat % 32 & 1 ? 0.004 : 0.002, &random);
        TxAnalysis *analysis = analysis_of(sound);
        assert_true(analysis->beat_s > 0);
        assert_near(remainder(analysis->beat_s, 1 / 6.0), 0, 0.001);
        tx_analysis_unref(analysis);
    }
}

static double throb(double time_s)
{
    return 1 + 0.6 * sin(2 * M_PI * time_s / 0.7);
}

static void throbbing_noise_is_repetitive_and_smooth(void **state)
{
    (void)state;
    TxAnalysis *analysis = analysis_of(shaped_noise(10, throb));
    assert_int_equal(analysis->texture_class, TX_REPETITIVE_SMOOTH);
    assert_near(analysis->beat_s, 0.7, 0.002);
    tx_analysis_unref(analysis);
}

static double trill(double time_s)
{
    return 0.02 + pow(sin(M_PI * time_s / 0.11), 4);
}

static double trilling_calls(double time_s)
{
    return sin(0.3 * time_s * time_s) > 0.6 ? trill(time_s) : 0.02;
}

static void a_trill_is_a_firm_beat_only_if_it_goes_on(void **state)
{
    (void)state;
    for (int calls = 0; calls < 2; calls++) {
        TxAnalysis *analysis = analysis_of(shaped_noise(10, calls ? trilling_calls : trill));
        assert_near(analysis->beat_s, 0.11, 0.002);
        assert_int_equal(analysis->texture_class == TX_REPETITIVE_SMOOTH ||
                             analysis->texture_class == TX_REPETITIVE_IMPULSIVE,
                         !calls);
        tx_analysis_unref(analysis);
    }
}

static void random_clicks_are_varying_and_impulsive(void **state)
{
    (void)state;
    TxRandom random = {9};
    for (int count = 20; count <= 160; count *= 2) {
        TxBuffer *sound = make_noise(1, 0.003, 15, RATE, 10);
        for (int i = 0; i < count; i++)
            add_click(sound, tx_random_between(&random, 0, 14.9), 0.002, &random);
        TxAnalysis *analysis = analysis_of(sound);
        assert_int_equal(analysis->texture_class, TX_VARYING_IMPULSIVE);
        tx_analysis_unref(analysis);
    }
}

/* Begins in a lull, which is deeper than any other. */
static double gusts(double time_s)
{
    return pow(10, 0.4 * sin(time_s * time_s / 15) - 0.6 * exp(-time_s / 2) - 0.2);
}

static void gusts_are_varying_and_smooth_and_keep_their_lulls(void **state)
{
    (void)state;
    TxAnalysis *analysis = analysis_of(shaped_noise(15, gusts));
    assert_int_equal(analysis->texture_class, TX_VARYING_SMOOTH);
    assert_near(analysis->body_start_s, 0, 0);
    assert_near(analysis->body_end_s, 15, 0);
    tx_analysis_unref(analysis);
}

/* Silence, a fade in from 1 to 2 s, a fade out from 9 to 11 s, and silence. */
static double faded(double time_s)
{
    return TX_CLAMP(fmin(time_s - 1, (11 - time_s) / 2), 0, 1);
}

static void the_body_leaves_out_silence_and_fades(void **state)
{
    (void)state;
    TxAnalysis *analysis = analysis_of(shaped_noise(14, faded));
    /* A straight fade is 3 dB down at 0.7 of its length. */
    assert_between(analysis->body_start_s, 1.7, 2.05);
    assert_between(analysis->body_end_s, 8.95, 9.6);
    assert_int_equal(analysis->texture_class, TX_STATIC);
    tx_analysis_unref(analysis);
}

static void pauses_at_the_ends_stay_unless_they_are_longer_than_those_inside(void **state)
{
    (void)state;
    TxBuffer *sound = make_clicks(1, 10, 0, 0.002);
    memset(sound->samples + (TxFrames)6 * RATE, 0, (size_t)4 * RATE * sizeof(float));
    TxAnalysis *analysis = analysis_of(sound);
    assert_near(analysis->body_start_s, 0, 0);
    assert_between(analysis->body_end_s, 5.3, 6.1);
    tx_analysis_unref(analysis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_click_has_one_onset_just_before_it),
        cmocka_unit_test(an_onset_is_as_strong_as_its_step),
        cmocka_unit_test(steady_sounds_are_static_and_whole),
        cmocka_unit_test(a_beat_is_good_to_a_millisecond_over_the_whole_sound),
        cmocka_unit_test(an_uneven_pattern_repeats_as_a_whole),
        cmocka_unit_test(the_beat_of_a_subdivided_bar_is_a_whole_number_of_its_parts),
        cmocka_unit_test(a_trill_is_a_firm_beat_only_if_it_goes_on),
        cmocka_unit_test(throbbing_noise_is_repetitive_and_smooth),
        cmocka_unit_test(random_clicks_are_varying_and_impulsive),
        cmocka_unit_test(gusts_are_varying_and_smooth_and_keep_their_lulls),
        cmocka_unit_test(the_body_leaves_out_silence_and_fades),
        cmocka_unit_test(pauses_at_the_ends_stay_unless_they_are_longer_than_those_inside),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
