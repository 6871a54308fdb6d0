/* The filters of lanes and outputs, delays, the ceiling, and grains with a place of their own. */
#include "base/random.h"
#include "mix/mixer.h"
#include "tests/unit/support/support.h"

enum { RATE = 48000, FRAMES = RATE, SETTLED = RATE / 2, OUTPUTS = 4 };

typedef struct {
    TxMixer *mixer;
    TxLane *lane;
} Desk;

static TxCurve level(TxPoint *point, double value)
{
    *point = (TxPoint){0, value};
    return (TxCurve){point, 1};
}

#define LEVEL(value) level(&(TxPoint){0}, value)

/* Plays the sound on the first output, and drops the reference. */
static Desk desk_with(TxBuffer *sound)
{
    Desk desk = {.mixer = tx_mixer_new(OUTPUTS, RATE)};
    require(desk.mixer);
    desk.lane = tx_lane_open(desk.mixer, &(TxRoute){1, {0}}, 0, 0);
    tx_lane_play(desk.lane,
                 &(TxGrain){.buffer = sound, .speed = 1, .gain = 1, .fade_out = {.start = FRAMES}});
    tx_buffer_unref(sound);
    return desk;
}

static TxBuffer *finish(Desk desk)
{
    TxBuffer *output = tx_buffer_new(OUTPUTS, FRAMES, RATE);
    require(output);
    float *channels[OUTPUTS];
    tx_buffer_outputs(output, 0, channels);
    tx_mixer_commit(desk.mixer);
    tx_mixer_process(desk.mixer, channels, FRAMES);
    tx_mixer_free(desk.mixer);
    return output;
}

static double gain_db(const TxBuffer *output, int channel, double hz, double amplitude)
{
    return 20 * log10(amplitude_at(tx_buffer_channel(output, channel) + SETTLED, FRAMES - SETTLED,
                                   hz, RATE) /
                      amplitude);
}

/* The analogue second-order section, through the bilinear transform. */
static double section_db(bool highpass, double hz, double cutoff_hz, double q)
{
    const double w = tan(M_PI * hz / RATE) / tan(M_PI * cutoff_hz / RATE);
    return 20 * log10((highpass ? w * w : 1) / hypot(1 - w * w, w / q));
}

static void filters_agree_with_their_formulas(void **state)
{
    (void)state;
    TxRandom random = {1};
    for (int trial = 0; trial < 24; trial++) {
        const bool highpass = trial % 2;
        const bool of_output = trial % 3 == 0;
        const double cutoff_hz = 80 * exp2(tx_random_between(&random, 0, 6));
        const double hz = cutoff_hz * exp2(tx_random_between(&random, -1.5, 1.5));
        const double resonance = of_output ? 0 : tx_random_unit(&random);
        const TxMixControl which = highpass ? TX_MIX_HIGHPASS : TX_MIX_LOWPASS;
        const Desk desk = desk_with(make_sine(hz, 0.05, 1, RATE));
        if (of_output)
            tx_mixer_set(desk.mixer, 0, which, 0, LEVEL(cutoff_hz));
        else
            tx_lane_set(desk.lane, which, 0, LEVEL(cutoff_hz));
        tx_lane_set(desk.lane, TX_MIX_RESONANCE, 0, LEVEL(resonance));
        TxBuffer *output = finish(desk);
        const double expected = section_db(highpass, hz, cutoff_hz, M_SQRT1_2 * pow(16, resonance));
        assert_near(gain_db(output, 0, hz, 0.05), (of_output ? 2 : 1) * expected, 0.05);
        tx_buffer_unref(output);
    }
}

static void a_subwoofer_and_a_highpass_add_up_flat(void **state)
{
    (void)state;
    for (int hz = 40; hz <= 320; hz *= 2) {
        const Desk desk = desk_with(make_sine(hz, 0.5, 1, RATE));
        tx_mixer_set(desk.mixer, 0, TX_MIX_HIGHPASS, 0, LEVEL(80));
        tx_mixer_set(desk.mixer, 3, TX_MIX_SUBWOOFER, 0, LEVEL(80));
        TxBuffer *output = finish(desk);
        assert_near(gain_db(output, 3, hz, 0.5), 2 * section_db(false, hz, 80, M_SQRT1_2), 0.05);
        for (int i = 0; i < FRAMES; i++)
            output->samples[i] += tx_buffer_channel(output, 3)[i];
        assert_near(gain_db(output, 0, hz, 0.5), 0, 0.05);
        tx_buffer_unref(output);
    }
}

static void a_delay_is_exact_to_the_frame(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(1, 0.1, 1, RATE, 1);
    const Desk desk = desk_with(tx_buffer_ref(noise));
    tx_mixer_set(desk.mixer, 0, TX_MIX_DELAY, 0, LEVEL(0.0125));
    TxBuffer *output = finish(desk);
    assert_near(rms_of(output->samples, 600), 0, 0);
    /* A new lane comes up over its first 32 frames. */
    assert_memory_equal(output->samples + 632, noise->samples + 32, (FRAMES - 632) * sizeof(float));
    tx_buffer_unref(output);
    tx_buffer_unref(noise);
}

/* The second difference of a tone is (2 pi f / rate)² of its amplitude; a click is far more. */
static void switching_a_filter_or_a_delay_makes_no_click(void **state)
{
    (void)state;
    static const TxMixControl controls[] = {TX_MIX_HIGHPASS, TX_MIX_LOWPASS, TX_MIX_SUBWOOFER,
                                            TX_MIX_DELAY};
    for (size_t n = 0; n < 2 * TX_COUNT(controls) - 2; n++) {
        const TxMixControl which = controls[n % TX_COUNT(controls)];
        const double unit = which == TX_MIX_DELAY ? 1e-5 : 1;
        const Desk desk = desk_with(make_sine(200, 0.5, 1, RATE));
        const TxCurve steps[] = {LEVEL(5030 * unit), LEVEL(60 * unit), {0}};
        for (size_t i = 0; i < TX_COUNT(steps); i++) {
            if (n < TX_COUNT(controls))
                tx_mixer_set(desk.mixer, 0, which, 10007 * (TxFrames)(i + 1), steps[i]);
            else
                tx_lane_set(desk.lane, which, 10007 * (TxFrames)(i + 1), steps[i]);
        }
        TxBuffer *output = finish(desk);
        const float *x = output->samples;
        for (int i = 100; i < FRAMES - 1; i++)
            assert_near(x[i - 1] - 2 * x[i] + x[i + 1], 0, 0.005);
        assert_near(rms_of(x + FRAMES - 4800, 4800), 0.5 * M_SQRT1_2, 1e-3);
        tx_buffer_unref(output);
    }
}

static void no_sweep_makes_a_filter_run_away(void **state)
{
    (void)state;
    TxRandom random = {2};
    const Desk desk = desk_with(make_noise(1, 0.01, 1, RATE, 1));
    tx_lane_set(desk.lane, TX_MIX_RESONANCE, 0, LEVEL(1));
    for (TxFrames at = 0; at < FRAMES; at += 1 + (TxFrames)tx_random_below(&random, 300))
        tx_lane_set(desk.lane, tx_random_below(&random, 2) ? TX_MIX_HIGHPASS : TX_MIX_LOWPASS, at,
                    tx_random_below(&random, 9)
                        ? LEVEL(10 * exp2(tx_random_between(&random, 0, 12)))
                        : (TxCurve){0});
    TxBuffer *output = finish(desk);
    assert_between(rms_of(output->samples, FRAMES), 1e-4, 0.2);
    tx_buffer_unref(output);
}

static void the_limiter_holds_peaks_at_the_ceiling(void **state)
{
    (void)state;
    const Desk desk = desk_with(make_noise(1, 0.3, 1, RATE, 1));
    tx_mixer_set(desk.mixer, TX_MASTER, TX_MIX_CEILING, 0, LEVEL(-12));
    TxBuffer *output = finish(desk);
    float peak = 0;
    for (int i = 0; i < FRAMES; i++)
        peak = fmaxf(peak, fabsf(output->samples[i]));
    assert_near(peak, pow(10, -12 / 20.0), 1e-6);
    tx_buffer_unref(output);
}

static void overlapping_grains_each_sound_at_their_own_place(void **state)
{
    (void)state;
    Desk desk = {.mixer = tx_mixer_new(OUTPUTS, RATE)};
    require(desk.mixer);
    desk.lane = tx_lane_open(desk.mixer, &(TxRoute){OUTPUTS, {0, 1, 2, 3}}, 0, 0);
    static const float pans[] = {-1, 2.0F / 3, 0};
    for (uint64_t n = 0; n < TX_COUNT(pans); n++) {
        TxBuffer *tone = make_sine(500 * (double)(n + 1), 0.1, 1, RATE);
        tx_lane_play(desk.lane, &(TxGrain){n, tone, .speed = 1, .gain = 1, .placed = true,
                                           .pan = pans[n], .fade_out = {.start = FRAMES}});
        tx_buffer_unref(tone);
    }
    tx_lane_withdraw(desk.lane, 2);
    TxBuffer *output = finish(desk);
    assert_near(gain_db(output, 0, 500, 0.1), 3.01, 0.01);
    assert_near(rms_of(tx_buffer_channel(output, 1), FRAMES), 0, 0);
    for (int c = 2; c < OUTPUTS; c++) {
        assert_near(gain_db(output, c, 1000, 0.1), 0, 0.01);
        assert_near(rms_of(tx_buffer_channel(output, c), FRAMES), 0.1 * M_SQRT1_2, 1e-4);
    }
    tx_buffer_unref(output);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(filters_agree_with_their_formulas),
        cmocka_unit_test(a_subwoofer_and_a_highpass_add_up_flat),
        cmocka_unit_test(a_delay_is_exact_to_the_frame),
        cmocka_unit_test(switching_a_filter_or_a_delay_makes_no_click),
        cmocka_unit_test(no_sweep_makes_a_filter_run_away),
        cmocka_unit_test(the_limiter_holds_peaks_at_the_ceiling),
        cmocka_unit_test(overlapping_grains_each_sound_at_their_own_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
