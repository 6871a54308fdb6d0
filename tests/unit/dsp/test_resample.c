#include "dsp/resample.h"
#include "tests/unit/support/support.h"

static void a_sine_keeps_its_pitch_level_and_phase(void **state)
{
    (void)state;
    const int rates_hz[][2] = {{44100, 48000}, {48000, 44100}, {8000, 96000}, {192000, 22050}};
    for (size_t i = 0; i < TX_COUNT(rates_hz); i++) {
        TxBuffer *sine = make_sine(440, 0.5, 1, rates_hz[i][0]);
        TxBuffer *expected = make_sine(440, 0.5, 1, rates_hz[i][1]);
        TxBuffer *resampled = tx_resample(sine, rates_hz[i][1]);
        require(resampled && resampled->frames == expected->frames);
        for (TxFrames frame = expected->frames / 10; frame < expected->frames * 9 / 10; frame++)
            assert_near(resampled->samples[frame], expected->samples[frame], 1e-4);
        tx_buffer_unref(sine);
        tx_buffer_unref(expected);
        tx_buffer_unref(resampled);
    }
}

static void what_the_new_rate_cannot_hold_does_not_fold_back(void **state)
{
    (void)state;
    TxBuffer *sine = make_sine(13000, 1, 0.5, 48000);
    TxBuffer *resampled = tx_resample(sine, 22050);
    require(resampled);
    assert_between(rms_of(resampled->samples + 2000, 6000), 0, 1e-5);
    tx_buffer_unref(sine);
    tx_buffer_unref(resampled);
}

static bool count(void *total, const float *const *channels, size_t frames)
{
    (void)channels;
    *(size_t *)total += frames;
    return true;
}

static void even_the_shortest_stream_keeps_its_duration(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(2, 0.1, 1, 48000, 1);
    const float *channels[] = {tx_buffer_channel(noise, 0), tx_buffer_channel(noise, 1)};
    for (size_t frames = 1; frames < 48000; frames = frames * 3 / 2 + 1) {
        size_t total = 0;
        TxResampler *resampler = tx_resampler_new(2, 48000, 11025, count, &total);
        require(resampler);
        assert_true(tx_resampler_feed(resampler, channels, frames));
        assert_true(tx_resampler_finish(resampler));
        assert_near((double)total, fmax((double)frames * 11025 / 48000, 1), 0.5);
        tx_resampler_free(resampler);
    }
    tx_buffer_unref(noise);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sine_keeps_its_pitch_level_and_phase),
        cmocka_unit_test(what_the_new_rate_cannot_hold_does_not_fold_back),
        cmocka_unit_test(even_the_shortest_stream_keeps_its_duration),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
