#include "tests/unit/support/support.h"

#include "base/random.h"
#include "mix/mixer.h"

enum { RATE = 48000, FRAMES = 9600 };

static const TxRoute stereo = {2, {0, 1}};

static TxBuffer *make_constant(int channels, float value)
{
    TxBuffer *buffer = tx_buffer_new(channels, RATE, RATE);
    require(buffer);
    for (int c = 0; c < channels; c++)
        for (TxFrames i = 0; i < buffer->frames; i++)
            tx_buffer_channel(buffer, c)[i] = value / (float)(c + 1);
    return buffer;
}

static TxGrain plain_grain(TxBuffer *buffer)
{
    return (TxGrain){.buffer = buffer, .speed = 1, .gain = 1, .fade_out = {.start = FRAMES}};
}

/* Plays the buffer from frame 0 in a lane of its own, and drops the reference. */
static TxLane *play(TxMixer *mixer, const TxRoute *route, TxBuffer *buffer)
{
    TxLane *lane = tx_lane_open(mixer, route, 0, 0);
    const TxGrain grain = plain_grain(buffer);
    tx_lane_play(lane, &grain);
    tx_buffer_unref(buffer);
    return lane;
}

static void set(TxLane *lane, TxMixControl which, TxFrames at, double value)
{
    tx_lane_set(lane, which, at, (TxCurve){&(TxPoint){at, value}, 1});
}

static void mix_into(TxMixer *mixer, TxBuffer *output, TxSpan span, TxFrames block)
{
    tx_mixer_commit(mixer);
    for (TxFrames at = span.start; at < span.end; at += block) {
        float *channels[TX_MAX_CHANNELS];
        for (int c = 0; c < output->channels; c++)
            channels[c] = tx_buffer_channel(output, c) + at;
        tx_mixer_process(mixer, channels, (size_t)TX_MIN(block, span.end - at));
    }
}

/* Mixes FRAMES and frees the mixer. */
static TxBuffer *finish(TxMixer *mixer, int outputs, TxFrames block)
{
    TxBuffer *output = tx_buffer_new(outputs, FRAMES, RATE);
    require(output);
    mix_into(mixer, output, (TxSpan){0, FRAMES}, block);
    tx_mixer_free(mixer);
    return output;
}

static double largest_step(const float *samples, TxFrames from, TxFrames to)
{
    double step = 0;
    for (TxFrames i = from + 1; i < to; i++)
        step = fmax(step, fabsf(samples[i] - samples[i - 1]));
    return step;
}

static void a_grain_up_to_full_scale_comes_out_bit_for_bit_and_on_time(void **state)
{
    (void)state;
    TxBuffer *sine = make_sine(1000, 1, 1, RATE);
    TxMixer *mixer = tx_mixer_new(2, RATE);
    play(mixer, &stereo, tx_buffer_ref(sine));
    TxBuffer *output = finish(mixer, 2, 128);
    for (int c = 0; c < 2; c++)
        for (int i = 32; i < FRAMES; i++)
            assert_near(tx_buffer_channel(output, c)[i], sine->samples[i], 0);
    tx_buffer_unref(output);
    tx_buffer_unref(sine);
}

static void a_cross_fade_keeps_the_power_for_its_correlation(void **state)
{
    (void)state;
    for (int tenths = -5; tenths <= 10; tenths += 5) {
        const TxFade fade = {1000, 4800, (float)tenths / 10};
        TxMixer *mixer = tx_mixer_new(2, RATE);
        TxGrain grains[2] = {plain_grain(make_constant(1, 0.5F))};
        grains[1] = grains[0];
        grains[0].fade_out = grains[1].fade_in = fade;
        for (uint8_t side = 0; side < 2; side++)
            tx_lane_play(tx_lane_open(mixer, &(TxRoute){1, {side}}, 0, 0), &grains[side]);
        tx_buffer_unref(grains[0].buffer);
        TxBuffer *output = finish(mixer, 2, 500);
        for (int i = 32; i < FRAMES; i++) {
            const double a = 2 * tx_buffer_channel(output, 0)[i];
            const double b = 2 * tx_buffer_channel(output, 1)[i];
            assert_near(a * a + b * b + 2 * fade.correlation * a * b, 1, 1e-4);
        }
        tx_buffer_unref(output);
    }
}

static void expect_panned(int channels, TxRoute route, double pan, const double expected[4])
{
    TxMixer *mixer = tx_mixer_new(4, RATE);
    set(play(mixer, &route, make_constant(channels, 0.5F)), TX_MIX_PAN, 0, pan);
    TxBuffer *output = finish(mixer, 4, 4096);
    for (int c = 0; c < 4; c++)
        assert_near(2 * tx_buffer_channel(output, c)[100], expected[c], 1e-6);
    tx_buffer_unref(output);
}

static void pan_moves_mono_across_the_outputs_and_balances_stereo(void **state)
{
    (void)state;
    const TxRoute backwards = {4, {3, 2, 1, 0}};
    expect_panned(1, stereo, 0, (double[]){1, 1, 0, 0});
    expect_panned(1, stereo, -1, (double[]){M_SQRT2, 0, 0, 0});
    expect_panned(1, stereo, 1.0 / 3, (double[]){M_SQRT1_2, sqrt(1.5), 0, 0});
    expect_panned(1, backwards, -1.0 / 3, (double[]){0, 0, M_SQRT2, 0});
    expect_panned(2, stereo, 0, (double[]){1, 0.5, 0, 0});
    expect_panned(2, stereo, 1, (double[]){0, 0.5, 0, 0});
    expect_panned(2, backwards, 0, (double[]){0.5, 1, 0.5, 1});
    expect_panned(2, (TxRoute){1, {2}}, 0, (double[]){0, 0, 0.75, 0});
    expect_panned(4, backwards, 0, (double[]){0.25, 1.0 / 3, 0.5, 1});
}

static void a_jump_in_gain_starts_at_its_frame_and_is_smoothed(void **state)
{
    (void)state;
    TxMixer *mixer = tx_mixer_new(2, RATE);
    set(play(mixer, &stereo, make_constant(1, 1)), TX_MIX_GAIN, 1001, TX_SILENT_DB);
    TxBuffer *output = finish(mixer, 2, 128);
    assert_near(output->samples[1001], 1, 0);
    assert_between(output->samples[1002], 0.99, 0.999);
    assert_near(output->samples[1001 + 240], 1 / M_E, 0.01);
    assert_near(output->samples[FRAMES - 1], 0, 0);
    tx_buffer_unref(output);
}

static void commands_that_come_late_are_eased_in(void **state)
{
    (void)state;
    TxMixer *mixer = tx_mixer_new(2, RATE);
    TxBuffer *output = tx_buffer_new(2, FRAMES, RATE);
    TxLane *lane = tx_lane_open(mixer, &stereo, 0, 0);
    mix_into(mixer, output, (TxSpan){0, 2000}, 100);
    const TxGrain grain = plain_grain(make_constant(1, 1));
    tx_lane_play(lane, &grain);
    mix_into(mixer, output, (TxSpan){2000, 4000}, 100);
    tx_lane_cut(lane, grain.serial, (TxFade){0});
    mix_into(mixer, output, (TxSpan){4000, FRAMES}, 100);

    assert_near(output->samples[3000], 1, 0);
    assert_near(output->samples[5000], 0, 0);
    assert_between(largest_step(output->samples, 0, FRAMES), 0, 0.01);
    tx_mixer_commit(mixer);
    assert_int_equal(atomic_load(&grain.buffer->references), 1);
    tx_mixer_free(mixer);
    tx_buffer_unref(grain.buffer);
    tx_buffer_unref(output);
}

static void a_lane_that_is_told_late_to_fade_takes_its_whole_time(void **state)
{
    (void)state;
    enum { NOW = 2000, FADE = 960 };
    for (TxFrames at = NOW; at > NOW - 2 * FADE; at -= 300) {
        TxMixer *mixer = tx_mixer_new(2, RATE);
        TxBuffer *output = tx_buffer_new(2, FRAMES, RATE);
        TxLane *lane = play(mixer, &stereo, make_constant(1, 1));
        mix_into(mixer, output, (TxSpan){0, NOW}, 100);
        tx_lane_set(lane, TX_MIX_FADE, at, (TxCurve){(TxPoint[]){{at, 1}, {at + FADE, 0}}, 2});
        tx_lane_close(lane, at + FADE);
        mix_into(mixer, output, (TxSpan){NOW, FRAMES}, 100);

        assert_near(output->samples[NOW + 2 * FADE], 0, 0);
        assert_near(largest_step(output->samples, 100, FRAMES), M_PI_2 / FADE, 1e-4);
        tx_mixer_free(mixer);
        tx_buffer_unref(output);
    }
}

static void the_limiter_turns_a_loud_tone_down_without_bending_it(void **state)
{
    (void)state;
    TxMixer *mixer = tx_mixer_new(2, RATE);
    play(mixer, &stereo, make_sine(100, 4, 1, RATE));
    TxBuffer *output = finish(mixer, 2, 128);
    assert_near(amplitude_at(output->samples + 2400, 7200, 100, RATE), 1, 0.002);
    assert_between(amplitude_at(output->samples + 2400, 7200, 300, RATE), 0, 1e-3);
    tx_buffer_unref(output);
}

static void the_limiter_ramps_to_meet_any_peak_and_silences_nan(void **state)
{
    (void)state;
    TxRandom random = {1};
    TxBuffer *sound = make_constant(2, 0.5F);
    for (int i = 0; i < 60; i++)
        sound->samples[100 + tx_random_below(&random, 9000)] =
            (float)tx_random_between(&random, 1, 9);
    sound->samples[50] = NAN;
    TxMixer *mixer = tx_mixer_new(2, RATE);
    play(mixer, &stereo, tx_buffer_ref(sound));
    TxBuffer *output = finish(mixer, 2, 77);

    /* The right channel is constant, and so shows the gain. */
    const float *right = tx_buffer_channel(output, 1);
    for (int i = 51; i < FRAMES; i++)
        assert_between(4 * right[i] * sound->samples[i], 0, 1 + 1e-6);
    assert_between(4 * largest_step(right, 32, FRAMES), 0, 1.0 / 32);
    assert_near(output->samples[50], 0, 0);
    tx_buffer_unref(output);
    tx_buffer_unref(sound);
}

static void the_sum_does_not_depend_on_which_lane_opened_first(void **state)
{
    (void)state;
    enum { LANES = 5 };
    TxBuffer *outputs[2];
    for (uint64_t reversed = 0; reversed < 2; reversed++) {
        TxMixer *mixer = tx_mixer_new(2, RATE);
        for (uint64_t i = 0; i < LANES; i++) {
            const uint64_t rank = reversed ? LANES - 1 - i : i;
            const TxGrain grain = plain_grain(make_noise(1, 0.05, 1, RATE, rank));
            tx_lane_play(tx_lane_open(mixer, &stereo, rank, 0), &grain);
            tx_buffer_unref(grain.buffer);
        }
        outputs[reversed] = finish(mixer, 2, 64);
    }
    assert_near(rms_of(outputs[0]->samples, FRAMES), 0.05 * sqrt(LANES), 0.005);
    assert_memory_equal(outputs[0]->samples, outputs[1]->samples, FRAMES * sizeof(float));
    tx_buffer_unref(outputs[0]);
    tx_buffer_unref(outputs[1]);
}

static void add_random_lane(TxMixer *mixer, TxRandom *random, TxBuffer *const sounds[2], bool first)
{
    TxLane *lane = tx_lane_open(mixer, &stereo, 0, (TxFrames)tx_random_below(random, 100));
    for (TxMixControl which = 0; which < TX_MIX_CONTROLS; which++) {
        const TxFrames at = 400 * which + (TxFrames)tx_random_below(random, 400);
        const double scale = which == TX_MIX_LOWPASS || which == TX_MIX_SUBWOOFER ? 9000
                             : which == TX_MIX_HIGHPASS                           ? 900
                             : which == TX_MIX_DELAY                              ? 0.01
                             : which == TX_MIX_CEILING                            ? -9
                                                                                  : 1;
        TxPoint points[] = {{at + 50, scale * tx_random_unit(random)},
                            {at + 999, scale * tx_random_unit(random)}};
        if (which < TX_MIX_DELAY && tx_random_below(random, 2))
            tx_lane_set(lane, which, at, (TxCurve){points, 2});
        if (which != TX_MIX_FADE && first)
            tx_mixer_set(mixer,
                         which == TX_MIX_CEILING ? TX_MASTER : (int)tx_random_below(random, 2),
                         which, at + 3001, (TxCurve){points, 2});
    }
    for (uint64_t serial = 0; serial < 4; serial++) {
        const TxFrames start = (TxFrames)(2000 * serial + tx_random_below(random, 500));
        TxGrain grain = plain_grain(sounds[tx_random_below(random, 2)]);
        grain.serial = serial;
        grain.placed = tx_random_below(random, 2);
        grain.pan = (float)tx_random_between(random, -1, 1);
        grain.fade_in = (TxFade){start, 333, (float)tx_random_below(random, 2) / 2};
        grain.fade_out = (TxFade){start + 2000, 700, 0.3F};
        if (tx_random_below(random, 2)) {
            grain.speed = tx_random_between(random, 0.3, 7);
            grain.offset = tx_random_between(random, 0, RATE);
            grain.filter = (TxBiquad){0.9F, 0.1F, 0.1F, -0.2F, 0.1F};
            grain.contour = (TxContour){3, 450, {1, 0.2F, 2}};
        }
        tx_lane_play(lane, &grain);
    }
    tx_lane_cut(lane, 2, (TxFade){5000, 960, 0});
}

static TxBuffer *mix_random_scene(uint64_t seed, TxFrames block)
{
    TxRandom random = {seed};
    TxBuffer *const sounds[] = {make_noise(1, 0.2, 1, RATE, 1), make_noise(2, 0.2, 1, RATE, 2)};
    TxMixer *mixer = tx_mixer_new(2, RATE);
    tx_mixer_set(mixer, TX_MASTER, TX_MIX_GAIN, 3001,
                 (TxCurve){(TxPoint[]){{4000, -3}, {5000, 6}}, 2});
    for (uint64_t i = 0; i <= seed; i++)
        add_random_lane(mixer, &random, sounds, i == 0);
    tx_buffer_unref(sounds[0]);
    tx_buffer_unref(sounds[1]);
    return finish(mixer, 2, block);
}

static void expect_alike(const TxBuffer *a, TxBuffer *b, double tolerance)
{
    assert_between(rms_of(a->samples, FRAMES), 0.01, 1);
    for (int c = 0; c < 2; c++)
        for (int i = 0; i < FRAMES; i++)
            assert_near(tx_buffer_channel(b, c)[i], tx_buffer_channel(a, c)[i], tolerance);
    tx_buffer_unref(b);
}

static void samples_depend_on_neither_block_size_nor_vector_path(void **state)
{
    (void)state;
    static const TxFrames blocks[] = {1, 37, 4096};
    for (uint64_t seed = 0; seed < 4; seed++) {
        TxBuffer *portable = NULL;
        for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++) {
            use_vector_path(path);
            TxBuffer *reference = mix_random_scene(seed, 32);
            for (size_t b = 0; b < TX_COUNT(blocks); b++)
                expect_alike(reference, mix_random_scene(seed, blocks[b]), 0);
            portable = portable ? portable : tx_buffer_ref(reference);
            expect_alike(portable, reference, 1e-5);
        }
        tx_buffer_unref(portable);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_grain_up_to_full_scale_comes_out_bit_for_bit_and_on_time),
        cmocka_unit_test(a_cross_fade_keeps_the_power_for_its_correlation),
        cmocka_unit_test(pan_moves_mono_across_the_outputs_and_balances_stereo),
        cmocka_unit_test(a_jump_in_gain_starts_at_its_frame_and_is_smoothed),
        cmocka_unit_test(commands_that_come_late_are_eased_in),
        cmocka_unit_test(a_lane_that_is_told_late_to_fade_takes_its_whole_time),
        cmocka_unit_test(the_limiter_turns_a_loud_tone_down_without_bending_it),
        cmocka_unit_test(the_limiter_ramps_to_meet_any_peak_and_silences_nan),
        cmocka_unit_test(the_sum_does_not_depend_on_which_lane_opened_first),
        cmocka_unit_test(samples_depend_on_neither_block_size_nor_vector_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
