/* What comes out of the mixer, with no setting but those named. */
#include "tests/unit/support/choices.h"
#include "tests/unit/support/server_rig.h"

static TxBuffer *render_settled(Rig *rig, double seconds)
{
    rig_skip(rig, 2); /* the voice fades in */
    return rig_render(rig, seconds);
}

static size_t jumps_in(const Rig *rig)
{
    size_t jumps = 0;
    for (size_t i = 1; i < rig->grains.count; i++) {
        const TxGrainEvent *grain = &rig->grains.items[i];
        jumps += fabs(grain->position_s - grain[-1].position_s - grain[-1].duration_s) > 0.001;
    }
    return jumps;
}

/* Over windows of whole cycles, about 20 ms long. */
static void check_level(const TxBuffer *sound, double hz, double rms)
{
    const TxFrames window = tx_frames(ceil(0.02 * hz) / hz, sound->rate_hz);
    for (TxFrames at = 0; at + window <= sound->frames; at += window / 2)
        assert_near(20 * log10(rms_of(sound->samples + at, window) / rms), 0, 0.5);
}

static void check_sine(double hz, double source_s, const char *setting)
{
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    rig_tell(rig, "/voice/main/%s", setting);
    rig_play(rig, make_sine(hz, 0.5, source_s, SOUNDS_RATE_HZ));
    rig_skip(rig, 2); /* the voice fades in */
    while (jumps_in(rig) < 100) {
        require(rig->grains.count < 1000);
        TxBuffer *output = rig_render(rig, 10);
        check_level(output, hz, 0.5 * M_SQRT1_2);
        tx_buffer_unref(output);
    }
    rig_free(rig);
}

static void a_sine_crosses_a_hundred_joins_within_half_a_decibel(void **state)
{
    (void)state;
    check_sine(440, 10, "engine auto");
    check_sine(41.3, 4, "engine auto");
    check_sine(2931, 4, "engine auto");
    check_sine(55, 4, "granular/select descriptors");
    check_sine(997, 4, "granular/select random");
    check_sine(123.4, 1.03, "engine loop");
    check_sine(440, 0.3, "engine auto");
}

static void check_clicks(double interval_s, double source_s, const char *engine)
{
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    rig_tell(rig, "/voice/main/engine %s", engine);
    rig_play(rig, make_clicks(interval_s, source_s));
    TxBuffer *output = render_settled(rig, 100);
    double last_s = -1;
    int clicks = 0;
    for (TxFrames i = tx_frames(0.05, SOUNDS_RATE_HZ); i < output->frames; i++) {
        const double now_s = tx_seconds(i, SOUNDS_RATE_HZ);
        if (fabsf(output->samples[i]) < 0.05F || now_s < last_s + 0.05)
            continue;
        if (clicks++ > 1)
            assert_near(now_s - last_s, interval_s, 0.002);
        last_s = now_s;
    }
    assert_near(clicks, 100 / interval_s, 2);
    assert_between(jumps_in(rig), 10, INFINITY);
    tx_buffer_unref(output);
    rig_free(rig);
}

static void a_click_train_keeps_its_beat_within_two_milliseconds(void **state)
{
    (void)state;
    check_clicks(0.5, 12, "auto");
    check_clicks(0.1237, 6, "auto");
    check_clicks(0.3719, 10, "auto");
    check_clicks(1.4142, 20, "auto");
    check_clicks(0.3719, 5, "loop");
}

static void two_seconds_play_for_ten_minutes_without_a_gap(void **state)
{
    (void)state;
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    rig_play(rig, make_noise(1, 0.1, 2, SOUNDS_RATE_HZ, 1));
    TxBuffer *output = render_settled(rig, 600);
    const TxFrames window = tx_frames(0.05, SOUNDS_RATE_HZ);
    for (TxFrames at = 0; at + window <= output->frames; at += window)
        assert_near(20 * log10(rms_of(output->samples + at, window) / 0.1), 0, 1.2);
    assert_between(jumps_in(rig), 600, INFINITY);
    tx_buffer_unref(output);
    rig_free(rig);
}

static void dc_is_taken_out_and_a_single_cycle_comes_out_level(void **state)
{
    (void)state;
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    TxBuffer *dc = make_sine(0, 0, 3, SOUNDS_RATE_HZ);
    for (TxFrames i = 0; i < dc->frames; i++)
        dc->samples[i] = 0.25F;
    rig_play(rig, dc);
    TxBuffer *output = render_settled(rig, 10);
    assert_near(rms_of(output->samples, output->frames), 0, 1e-6);
    tx_buffer_unref(output);
    rig_play(rig, make_sine(100, 0.5, 0.01, SOUNDS_RATE_HZ));
    output = render_settled(rig, 10);
    check_level(output, 100, 0.5 * M_SQRT1_2);
    tx_buffer_unref(output);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sine_crosses_a_hundred_joins_within_half_a_decibel),
        cmocka_unit_test(a_click_train_keeps_its_beat_within_two_milliseconds),
        cmocka_unit_test(two_seconds_play_for_ten_minutes_without_a_gap),
        cmocka_unit_test(dc_is_taken_out_and_a_single_cycle_comes_out_level),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
