#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/server_rig.h"

#include <stdio.h>

enum { RATE = 16000 };

/* A tone of amplitude 0.5 must stay this clean: a click, a gap or a jump in phase shows as a
 * sample that the two before it do not predict. */
static void expect_unbroken_tone(const TxBuffer *sound, double from_s, double hz, double tolerance)
{
    const float *x = sound->samples;
    const double factor = 2 * cos(2 * M_PI * hz / sound->rate_hz);
    const TxFrames window = tx_frames(0.05, sound->rate_hz);
    for (TxFrames i = tx_frames(from_s, sound->rate_hz) + 2; i < sound->frames; i++) {
        assert_near(x[i] - factor * x[i - 1] + x[i - 2], 0, tolerance);
        if (i % window == 0 && i + window < sound->frames)
            assert_between(rms_of(x + i, window), 0.1, 0.6);
    }
}

static void tell_a_piece(Rig *rig)
{
    static const struct {
        double seconds;
        const char *line;
    } piece[] = {
        {0.2, "/random-seed 5"},
        {0.2, "/voice/*/play 1"},
        {0.7, "/voice/a/gain -9 0.4"},
        {1.01, "/voice/a/seed/time 3"},
        {1.02, "/voice/a/seed/grain 1"},
        {1.3, "/voice/b/pitch 3.3 1"},
        {1.6, "/voice/a/granular/length 0.15"},
        {1.7, "/voice/b/granular/select descriptors"},
        {2.1, "/voice/a/target/energy 0.9"},
        {2.4, "/voice/b/pitch -2"},
        {2.6, "/voice/b/pan/curve 0 -1 0.5 1"},
        {3.0, "/voice/a/outputs 2"},
        {3.3, "/voice/b/play 0"},
        {3.4, "/master/gain 20"},
        {3.7, "/voice/a/free"},
    };
    for (size_t i = 0; i < TX_COUNT(piece); i++)
        rig_tell_at(rig, piece[i].seconds, piece[i].line);
}

typedef struct {
    size_t block_frames;
    double plan_ahead_s;
    TxFrames origin;
    bool live;
} Way;

static TxBuffer *perform(const char *source, Way way)
{
    Rig *rig = rig_with((TxOptions){.rate_hz = RATE, .live = way.live});
    rig->block_frames = way.block_frames;
    rig->origin = way.origin;
    tx_server_start_at(rig->server, way.origin);
    rig_limit(rig, (TxServerLimits){.plan_ahead_s = way.plan_ahead_s});
    rig_tell(rig, "/corpus/main/load %s", source);
    rig_tell(rig, "/voice/a/engine granular");
    rig_tell(rig, "/voice/b/engine granular");
    rig_tell(rig, "/voice/b/target/energy 0.2");
    rig_settle(rig);
    tell_a_piece(rig);
    rig->workers_keep_up = true;
    TxBuffer *output = rig_render(rig, 4);
    assert_null(strstr(rig->replies.items, "/fail"));
    rig_free(rig);
    return output;
}

static TxBuffer *perform_with_many_streams(const char *source, Way way)
{
    Rig *rig = rig_with((TxOptions){.rate_hz = RATE, .outputs = 3, .live = way.live});
    rig->block_frames = way.block_frames;
    rig_limit(rig, (TxServerLimits){.plan_ahead_s = way.plan_ahead_s});
    rig_tell(rig, "/random-seed 3");
    rig_tell(rig, "/corpus/main/load %s", source);
    rig_tell(rig, "/voice/a/diffuse 1");
    rig_tell(rig, "/voice/b/engine scatter");
    rig_tell(rig, "/voice/b/scatter/interval 0.3");
    rig_tell(rig, "/voice/c/engine cloud");
    rig_tell(rig, "/voice/c/cloud/density 600");
    rig_tell(rig, "/voice/c/cloud/detune 1");
    rig_tell(rig, "/voice/c/cloud/reverse 0.3");
    rig_settle(rig);
    rig_tell_at(rig, 0.3, "/voice/*/play 1");
    rig_tell_at(rig, 0.9, "/voice/b/scatter/trigger 0.5");
    rig_tell_at(rig, 1.2, "/voice/b/scatter/interval 0.1 1");
    rig_tell_at(rig, 1.5, "/voice/a/lowpass 900 1");
    rig_tell_at(rig, 1.7, "/voice/c/cloud/position 0.3");
    rig_tell_at(rig, 1.9, "/voice/a/seed/time 2.9");
    rig_tell_at(rig, 2.1, "/voice/c/cloud/density 40 0.8");
    rig_tell_at(rig, 2.4, "/voice/*/pitch 3 0.5");
    rig_tell_at(rig, 3.1, "/voice/b/pan -1 0.5");
    rig->workers_keep_up = true;
    TxBuffer *output = rig_render(rig, 4);
    assert_null(strstr(rig->replies.items, "/fail"));
    assert_string_equal(rig_get(rig, "/voice/a/playing"), "/voice/a/playing layered\n");
    rig_free(rig);
    return output;
}

/* Drops the output's reference. */
static void expect_same(TxBuffer *output, const TxBuffer *reference, size_t way)
{
    for (int c = 0; c < output->channels; c++)
        for (TxFrames i = 0; i < output->frames; i++)
            if (tx_buffer_channel(output, c)[i] != tx_buffer_channel(reference, c)[i])
                fail_msg("way %zu differs from %.4f s on", way, tx_seconds(i, RATE));
    tx_buffer_unref(output);
}

static void voices_of_many_streams_are_the_same_at_any_block_size_look_ahead_and_live(void **state)
{
    (void)state;
    static const Way ways[] = {{61, 0, 0, false}, {4096, 2.5, 0, false}, {256, 0, 0, true}};
    TxBuffer *sound = make_noise(1, 0.02, 8, SOUNDS_RATE_HZ, 1);
    for (int n = 0; n < 6; n++)
        add_chirp(sound, 0.5 + n + 0.13 * n * (n % 3), 0.3, 1500, 2200, 0.2);
    const char *source = store_sound("calls.wav", sound);
    TxBuffer *reference = perform_with_many_streams(source, (Way){.block_frames = 512});
    assert_between(rms_of(reference->samples + RATE, RATE), 0.005, 0.3);
    for (size_t w = 0; w < TX_COUNT(ways); w++)
        expect_same(perform_with_many_streams(source, ways[w]), reference, w);
    tx_buffer_unref(reference);
}

static void a_piece_is_the_same_at_any_block_size_look_ahead_or_clock_and_live(void **state)
{
    (void)state;
    static const Way ways[] = {
        {32, 0, 0, false},    {4096, 0, 0, false},
        {333, 2.5, 0, false}, {128, 0.1, (1LL << 32) + 12345, false},
        {64, 0, 0, true},     {1024, 0, 1LL << 40, true},
    };
    TxBuffer *noise = make_noise(2, 0.1, 8, RATE, 1);
    for (TxFrames i = 0; i < noise->frames; i++)
        noise->samples[i] *= (float)(1 + 0.5 * sin(1e-4 * (double)i));
    const char *source = write_sound("piece.wav", noise);
    TxBuffer *reference = perform(source, (Way){.block_frames = 512});
    assert_between(rms_of(reference->samples + RATE, RATE), 0.05, 0.3);
    for (size_t w = 0; w < TX_COUNT(ways); w++)
        expect_same(perform(source, ways[w]), reference, w);
    tx_buffer_unref(reference);
    tx_buffer_unref(noise);
}

static void a_tone_keeps_its_pitch_at_another_rate_and_follows_the_voices_pitch(void **state)
{
    (void)state;
    Rig *rig = rig_new(1, 48000);
    rig_play(rig, make_sine(440, 0.5, 6, 44100));
    rig_tell_at(rig, 2, "/voice/main/pitch 7");
    TxBuffer *output = rig_render(rig, 5);
    assert_near(amplitude_at(output->samples + 24000, 48000, 440, 48000), 0.5, 0.01);
    assert_near(amplitude_at(output->samples + 120000, 96000, 440 * exp2(7.0 / 12), 48000), 0.5,
                0.01);
    tx_buffer_unref(output);
    rig_free(rig);
}

static void joins_stay_in_phase_through_a_glide_of_pitch(void **state)
{
    (void)state;
    Rig *rig = rig_new(1, RATE);
    rig_play(rig, make_sine(800, 0.5, 10, RATE));
    rig_tell(rig, "/voice/main/granular/length 0.3");
    rig_tell(rig, "/voice/main/pitch/curve 0 -12 3 12 6 -7");
    rig_tell_at(rig, 4.5, "/voice/main/pitch 5");
    TxBuffer *output = rig_render(rig, 8);
    assert_between(rig->grains.count, 15, 60);
    for (TxFrames at = RATE / 2; at + 800 <= output->frames; at += 400)
        assert_near(20 * log10(rms_of(output->samples + at, 800) / M_SQRT1_2 / 0.5), 0, 0.5);
    tx_buffer_unref(output);
    rig_free(rig);
}

static void a_seed_starts_its_grain_at_once(void **state)
{
    (void)state;
    Rig *rig = rig_new(1, RATE);
    TxBuffer *sound = make_noise(1, 0.01, 8, RATE, 1);
    for (TxFrames i = tx_frames(4.8, RATE); i < tx_frames(5.6, RATE); i++)
        sound->samples[i] *= 10;
    rig_tell(rig, "/voice/main/engine granular");
    rig_tell(rig, "/voice/main/seed/time 2.5");
    rig_play(rig, sound);
    rig_tell_at(rig, 0.3, "/voice/main/seed/grain 1");
    rig_tell_at(rig, 0.6, "/voice/main/seed/timbre energy -20");
    rig_skip(rig, 0.7);
    static const double expected[][2] = {{0, 2.5}, {0.3, 0.8}, {0.6, 4.8}};
    require(rig->grains.count == TX_COUNT(expected));
    for (size_t i = 0; i < TX_COUNT(expected); i++) {
        assert_int_equal(rig->grains.items[i].frame, tx_frames(expected[i][0], RATE));
        assert_near(rig->grains.items[i].position_s, expected[i][1], 0.03);
    }
    assert_near(rig->grains.items[0].duration_s, 0.3, 1e-9);
    rig_free(rig);
}

static void no_change_of_source_or_seed_breaks_a_tone(void **state)
{
    (void)state;
    Rig *rig = rig_new(1, RATE);
    rig_play(rig, make_sine(200, 0.5, 6, RATE));
    rig_tell_at(rig, 0.5, "/voice/main/seed/time 4.0013");
    rig_tell_at(rig, 0.51, "/voice/main/seed/time 1.0027");
    rig_tell_at(rig, 1, "/voice/main/granular/length 0.2");
    rig_tell_at(rig, 1.55, "/voice/main/seed/time 99");
    TxBuffer *output = rig_render(rig, 3);
    expect_unbroken_tone(output, 0.2, 200, 0.004);
    tx_buffer_unref(output);
    rig_free(rig);
}

static void expect_steady_noise(const TxBuffer *sound, double from_s, double rms)
{
    enum { WINDOW = RATE / 25 };
    for (TxFrames at = tx_frames(from_s, RATE); at + WINDOW <= sound->frames; at += WINDOW / 2)
        assert_near(20 * log10(rms_of(sound->samples + at, WINDOW) / rms), 0, 1.5);
}

static void replacing_the_corpus_or_engine_under_a_long_fade_keeps_the_level(void **state)
{
    (void)state;
    Rig *rig = rig_new(1, RATE);
    TxBuffer *other = make_noise(1, 0.1, 5, RATE, 2);
    char line[256];
    snprintf(line, sizeof line, "/corpus/main/load %s", write_sound("other.wav", other));
    rig_play(rig, make_noise(1, 0.1, 5, RATE, 1));
    rig_tell_at(rig, 1, "/voice/main/fade 3");
    rig_tell_at(rig, 1, line);
    rig_tell_at(rig, 4.5, "/voice/main/engine loop");
    rig_tell_at(rig, 8, "/corpus/main/free");
    TxBuffer *output = rig_render(rig, 8);
    expect_steady_noise(output, 0.2, 0.1);
    TxBuffer *ending = rig_render(rig, 4);
    assert_near(rms_of(ending->samples + RATE, RATE), 0.1 * M_SQRT1_2, 0.005);
    assert_near(rms_of(ending->samples + 3 * RATE, RATE), 0, 0);
    assert_string_equal(rig_get(rig, "/voice/main/status"),
                        "/voice/main/status waiting for its corpus\n");
    tx_buffer_unref(ending);
    tx_buffer_unref(output);
    tx_buffer_unref(other);
    rig_free(rig);
}

static void sound_outlasts_a_control_thread_held_up_for_half_a_second(void **state)
{
    (void)state;
    Rig *rig = rig_with((TxOptions){.rate_hz = RATE, .outputs = 1, .live = true});
    rig_play(rig, make_noise(1, 0.1, 8, RATE, 1));
    rig_tell(rig, "/voice/main/granular/length 0.1");
    rig_settle(rig);
    TxBuffer *output = tx_buffer_new(1, 4 * RATE, RATE);
    require(output);
    for (TxFrames at = 0; at < output->frames; at += 100) {
        if (at % (RATE / 2) == 0)
            tx_server_update(rig->server);
        tx_server_process(rig->server, NULL, (float *[]){output->samples + at}, 100);
    }
    expect_steady_noise(output, 0.2, 0.1);
    tx_buffer_unref(output);
    rig_free(rig);
}

static void a_seed_in_a_corpus_on_the_disk_waits_for_its_samples_without_a_gap(void **state)
{
    (void)state;
    Rig *rig = rig_with((TxOptions){
        .rate_hz = RATE, .outputs = 1, .live = true, .cache_dir = scratch_path("cache")});
    rig_limit(rig, (TxServerLimits){.memory_bytes = 8 << 20});
    rig_tell(rig, "/voice/main/seed/time 1");
    rig_play(rig, make_noise(1, 0.1, 150, RATE, 1));
    rig_settle(rig);
    rig_skip(rig, 0.3);

    TxWorkerPool *pool = rig_pool(rig);
    tx_worker_pool_pause(pool, TX_WORK_SOUND, true);
    rig_tell(rig, "/voice/main/seed/time 140");
    TxBuffer *output = rig_render(rig, 0.3);
    expect_steady_noise(output, 0, 0.1);
    assert_int_equal(rig->grains.count, 1);
    tx_worker_pool_pause(pool, TX_WORK_SOUND, false);
    while (rig->grains.count == 1) {
        tx_worker_pool_wait(pool, 0.5);
        rig_skip(rig, 0.02);
    }
    assert_near(rig->grains.items[1].position_s, 140, 0.03);
    tx_buffer_unref(output);
    rig_free(rig);
}

static void a_new_rate_keeps_the_pitch_at_once_and_glides_on_time(void **state)
{
    (void)state;
    Rig *rig = rig_with((TxOptions){.rate_hz = 44100, .outputs = 1, .live = true});
    rig_play(rig, make_sine(440, 0.5, 6, 44100));
    rig_settle(rig);
    rig_tell(rig, "/voice/main/pan 1 4");
    rig_skip(rig, 1);
    tx_worker_pool_pause(rig_pool(rig), TX_WORK_LOAD, true);
    require(tx_server_set_rate(rig->server, 32000, NULL) == TX_OK);
    rig->rate_hz = 32000;
    rig_settle(rig);
    TxBuffer *output = rig_render(rig, 1);
    assert_near(amplitude_at(output->samples + 8000, 24000, 440, 32000), 0.5, 0.01);
    assert_near(rig_number(rig, "/voice/main/pan"), 0.5, 0.001);
    tx_buffer_unref(output);
    rig_free(rig);
}

static void the_meter_reads_the_voices_rms_level(void **state)
{
    (void)state;
    Rig *rig = rig_new(2, RATE);
    rig_play(rig, make_sine(500, 0.1 * M_SQRT2, 6, RATE));
    rig_tell(rig, "/voice/main/gain -6");
    rig_skip(rig, 1);
    assert_near(rig_number(rig, "/voice/main/level"), -26, 0.1);
    rig_tell(rig, "/voice/main/play 0");
    rig_skip(rig, 1);
    assert_string_equal(rig_get(rig, "/voice/main/level"), "/voice/main/level -120\n");
    rig_free(rig);
}

static void a_reset_lets_nothing_be_heard_of_muted_voices(void **state)
{
    (void)state;
    Rig *rig = rig_new(1, RATE);
    rig_play(rig, make_sine(500, 0.5, 3, RATE));
    rig_tell(rig, "/voice/leaving/play 1");
    rig_skip(rig, 0.3);
    rig_tell(rig, "/voice/leaving/fade 60");
    rig_tell(rig, "/voice/leaving/free");
    rig_tell(rig, "/master/mute 1");
    rig_skip(rig, 0.5);
    rig_tell(rig, "/reset");
    TxBuffer *output = rig_render(rig, 0.5);
    assert_near(rms_of(output->samples, output->frames), 0, 0);
    tx_buffer_unref(output);

    rig_play(rig, make_sine(500, 0.5, 3, RATE));
    rig_skip(rig, 0.3);
    output = rig_render(rig, 0.1);
    assert_near(amplitude_at(output->samples, output->frames, 500, RATE), 0.5, 0.01);
    tx_buffer_unref(output);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(voices_of_many_streams_are_the_same_at_any_block_size_look_ahead_and_live),
        cmocka_unit_test(a_piece_is_the_same_at_any_block_size_look_ahead_or_clock_and_live),
        cmocka_unit_test(a_tone_keeps_its_pitch_at_another_rate_and_follows_the_voices_pitch),
        cmocka_unit_test(joins_stay_in_phase_through_a_glide_of_pitch),
        cmocka_unit_test(a_seed_starts_its_grain_at_once),
        cmocka_unit_test(no_change_of_source_or_seed_breaks_a_tone),
        cmocka_unit_test(replacing_the_corpus_or_engine_under_a_long_fade_keeps_the_level),
        cmocka_unit_test(sound_outlasts_a_control_thread_held_up_for_half_a_second),
        cmocka_unit_test(a_seed_in_a_corpus_on_the_disk_waits_for_its_samples_without_a_gap),
        cmocka_unit_test(a_new_rate_keeps_the_pitch_at_once_and_glides_on_time),
        cmocka_unit_test(the_meter_reads_the_voices_rms_level),
        cmocka_unit_test(a_reset_lets_nothing_be_heard_of_muted_voices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
