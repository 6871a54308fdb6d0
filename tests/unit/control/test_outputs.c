/* /output/N and /master/ceiling. The filters themselves are tested with the mixer. */
#include "base/value.h"
#include "tests/unit/support/configs.h"

enum { RATE = 16000, OUTPUTS = 3 };

static int set_up(void **state)
{
    *state = rig_new(OUTPUTS, RATE);
    return 0;
}

static void play_on_two(Rig *rig, TxBuffer *sound)
{
    rig_play(rig, sound);
    rig_tell(rig, "/voice/main/engine loop");
    rig_tell(rig, "/voice/main/outputs 1 2");
}

/* Of each output, once it has settled. */
static void measure(Rig *rig, double hz, double amplitudes[OUTPUTS])
{
    rig_skip(rig, 0.5);
    TxBuffer *sound = rig_render(rig, 0.5);
    for (int c = 0; c < OUTPUTS; c++)
        amplitudes[c] = amplitude_at(tx_buffer_channel(sound, c), sound->frames, hz, rig->rate_hz);
    tx_buffer_unref(sound);
}

static void gain_and_delay_apply_to_one_output(void **state)
{
    Rig *rig = *state;
    play_on_two(rig, make_noise(1, 0.1, 4, RATE, 1));
    rig_tell(rig, "/output/2/gain -6");
    rig_tell(rig, "/output/2/delay 0.0125");
    TxBuffer *sound = rig_render(rig, 1);
    assert_between(rms_of(sound->samples, RATE), 0.08, 0.11);
    for (int i = 200; i < RATE; i++)
        assert_near(tx_buffer_channel(sound, 1)[i], sound->samples[i - 200] * pow(10, -0.3), 1e-6);
    tx_buffer_unref(sound);
}

/* A Linkwitz-Riley low-pass of the fourth order, through the bilinear transform. */
static double lowpass_gain(double hz, double cutoff_hz, int rate_hz)
{
    return 1 / (1 + pow(tan(M_PI * hz / rate_hz) / tan(M_PI * cutoff_hz / rate_hz), 4));
}

static void filters_mute_and_subwoofer_outlast_a_change_of_rate(void **state)
{
    Rig *rig = *state;
    play_on_two(rig, make_sine(200, 0.1, 8, RATE));
    rig_tell(rig, "/output/1/highpass 300");
    rig_tell(rig, "/output/1/lowpass 400");
    rig_tell(rig, "/output/2/mute 1");
    rig_tell(rig, "/output/3/subwoofer 100");
    assert_int_equal(tx_server_runtime(rig->server)->subwoofers, 4);
    for (int round = 0; round < 2; round++) {
        double heard[OUTPUTS];
        measure(rig, 200, heard);
        const int rate_hz = rig->rate_hz;
        assert_near(heard[0],
                    0.1 * (1 - lowpass_gain(200, 300, rate_hz)) * lowpass_gain(200, 400, rate_hz),
                    1e-4);
        assert_true(heard[1] == 0);
        assert_near(heard[2], 0.2 * lowpass_gain(200, 100, rate_hz), 1e-4);
        assert_int_equal(tx_server_set_rate(rig->server, rig->rate_hz = 24000, NULL), TX_OK);
    }
    rig_tell(rig, "/output/3/subwoofer default");
    assert_int_equal(tx_server_runtime(rig->server)->subwoofers, 0);
}

static double octave_db(const float *samples, double low_hz)
{
    enum { PROBES = 100 };
    double power = 0;
    for (int i = 0; i < PROBES; i++)
        power += pow(amplitude_at(samples, RATE, low_hz * (1 + (double)i / PROBES), RATE), 2);
    return 10 * log10(power * low_hz);
}

static void identify_is_a_second_of_pink_noise_on_one_output(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/output/2/identify");
    rig_tell(rig, "/output/2/identify");
    TxBuffer *sound = rig_render(rig, 2);
    const float *noise = tx_buffer_channel(sound, 1);
    assert_near(20 * log10(rms_of(noise, RATE)), -20, 0.2);
    for (int hz = 125; hz <= 2000; hz *= 2)
        assert_near(octave_db(noise, hz), octave_db(noise, 500), 2);
    assert_true(rms_of(noise + RATE, RATE) == 0);
    assert_true(rms_of(sound->samples, sound->frames) == 0);
    assert_true(rms_of(tx_buffer_channel(sound, 2), sound->frames) == 0);
    tx_buffer_unref(sound);
}

/* Denormal numbers would make the silence after a sound cost many times what the sound did. */
static void filters_die_away_without_denormals(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/output/1/highpass 40");
    rig_tell(rig, "/output/1/lowpass 100");
    rig_tell(rig, "/output/2/subwoofer 60");
    rig_tell(rig, "/output/1/identify");
    TxBuffer *sound = rig_render(rig, 5);
    for (int c = 0; c < 2; c++) {
        const float *samples = tx_buffer_channel(sound, c);
        assert_true(rms_of(samples, RATE) > 0.001);
        assert_true(rms_of(samples + sound->frames - RATE, RATE) < 1e-30);
        for (TxFrames i = 0; i < sound->frames; i++)
            assert_int_not_equal(fpclassify(samples[i]), FP_SUBNORMAL);
    }
    tx_buffer_unref(sound);
}

static void a_missing_output_is_refused_but_a_configs_is_kept(void **state)
{
    Rig *rig = *state;
    assert_contains(rig_refusal(rig, "/output/4/gain -3"), "they run from 1 to 3");
    assert_contains(rig_refusal(rig, "/output/0/identify"), "no output 0");
    assert_contains(config_refusal(rig, "output: {left: {gain: -3}}"), "no output left");
    config_edit(rig, "", "output: {9: {subwoofer: 90}}");
    assert_contains(rig->notices.items, "there is no output 9");
    assert_near(rig_number(rig, "/output/9/subwoofer"), 90, 0);
    assert_int_equal(tx_server_runtime(rig->server)->subwoofers, 0);
}

static void the_ceiling_holds_against_other_hosts_patterns_and_reset(void **state)
{
    Rig *rig = *state;
    config_edit(rig, "", "master: {ceiling: -12}\noutput: {1: {gain: 6}}");
    const TxSender other = {7, .confined = true};
    assert_int_equal(
        tx_server_ask(rig->server, other, TX_MESSAGE("/master/ceiling", tx_float(0)), NULL),
        TX_DENIED);
    assert_int_equal(tx_server_ask(rig->server, other, TX_MESSAGE("/master/*", tx_float(0)), NULL),
                     TX_OK);
    rig_tell(rig, "/reset");
    assert_near(rig_number(rig, "/output/1/gain"), 6, 0);

    play_on_two(rig, make_noise(1, 0.3, 4, RATE, 1));
    TxBuffer *sound = rig_render(rig, 2);
    double peak = 0;
    for (TxFrames i = 0; i < sound->frames; i++)
        peak = fmax(peak, fabsf(sound->samples[i]));
    assert_between(20 * log10(peak), -13, -12 + 1e-4);
    tx_buffer_unref(sound);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(gain_and_delay_apply_to_one_output),
        RIG_TEST(filters_mute_and_subwoofer_outlast_a_change_of_rate),
        RIG_TEST(identify_is_a_second_of_pink_noise_on_one_output),
        RIG_TEST(filters_die_away_without_denormals),
        RIG_TEST(a_missing_output_is_refused_but_a_configs_is_kept),
        RIG_TEST(the_ceiling_holds_against_other_hosts_patterns_and_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
