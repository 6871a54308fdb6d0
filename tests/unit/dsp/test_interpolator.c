#include "tests/unit/support/support.h"

#include "dsp/interpolator.h"

enum { RATE = 48000, COUNT = 2048, MARGIN = 1000 };

static void play_sine(double hz, double speed, float output[COUNT])
{
    TxBuffer *sine = make_sine(hz, 1, (COUNT * speed + 2 * MARGIN) / RATE, RATE);
    TxInterpolator *interpolator = tx_interpolator_new();
    require(interpolator);
    tx_interpolate(interpolator, sine->samples + MARGIN, 0, (uint64_t)llround(speed * TX_UNIT_STEP),
                   output, COUNT);
    tx_interpolator_free(interpolator);
    tx_buffer_unref(sine);
}

/* The level of all that is not the wanted tone, against a full-scale sine. */
static double unwanted_db(double hz, double speed)
{
    float output[COUNT];
    play_sine(hz, speed, output);
    double along = 0;
    double norm = 0;
    double ideal[COUNT];
    for (int i = 0; i < COUNT; i++) {
        ideal[i] = hz * speed < RATE / 2.0 ? sin(2 * M_PI * hz * (MARGIN + i * speed) / RATE) : 0;
        along += ideal[i] * output[i];
        norm += ideal[i] * ideal[i];
    }
    for (int i = 0; i < COUNT && norm > 0; i++)
        output[i] -= (float)(along / norm * ideal[i]);
    return 20 * log10(rms_of(output, COUNT) * M_SQRT2);
}

static void no_tone_at_any_speed_leaves_aliases_above_minus_70_db(void **state)
{
    (void)state;
    static const double semitones[] = {-24, -1, -0.3, 0.4, 1, 3.9, 12, 24, 35.9};
    static const double tones_hz[] = {440, 3100, 6100, 12100, 17000, 21000, 22700, 23900};
    for (size_t s = 0; s < TX_COUNT(semitones); s++)
        for (size_t t = 0; t < TX_COUNT(tones_hz); t++)
            assert_between(unwanted_db(tones_hz[t], exp2(semitones[s] / 12)), -200, -70);
}

static void a_semitone_up_is_flat_to_15_khz(void **state)
{
    (void)state;
    const double speed = exp2(1.0 / 12);
    for (int hz = 1000; hz <= 15000; hz += 7000) {
        float output[COUNT];
        play_sine(hz, speed, output);
        assert_near(amplitude_at(output, COUNT, hz * speed, RATE), 1, 0.002);
    }
}

static void every_vector_path_agrees_with_the_portable_one(void **state)
{
    (void)state;
    float outputs[TX_VECTOR_PATHS][COUNT];
    for (int octaves = 0; octaves < 2; octaves++) {
        for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++) {
            use_vector_path(path);
            play_sine(5000, 1.03 * exp2(octaves), outputs[path]);
            for (int i = 0; i < COUNT; i++)
                assert_near(outputs[path][i], outputs[0][i], 1e-6);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_tone_at_any_speed_leaves_aliases_above_minus_70_db),
        cmocka_unit_test(a_semitone_up_is_flat_to_15_khz),
        cmocka_unit_test(every_vector_path_agrees_with_the_portable_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
