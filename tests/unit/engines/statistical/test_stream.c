#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/pulsed_noise.h"
#include "tests/unit/support/server_rig.h"

#include <stdio.h>

#define VOICE "/voice/main/"
#define ENGINE VOICE "statistical/"

/* The seed is a render's default. Live, a server would draw its own. */
static Rig *open_rig(bool live, int jobs)
{
    Rig *rig =
        rig_with((TxOptions){.rate_hz = TEXTURE_RATE, .outputs = 1, .live = live, .jobs = jobs});
    rig_tell(rig, "/random-seed 0");
    rig_tell(rig, VOICE "engine statistical");
    rig_tell(rig, VOICE "fade 0");
    return rig;
}

static Rig *rig_of(bool live, int jobs, TxBuffer *sound)
{
    Rig *rig = open_rig(live, jobs);
    rig_play(rig, sound);
    return rig;
}

/* For tests of which block plays when, whatever is in it. */
static void make_blocks_cheap(Rig *rig)
{
    rig_tell(rig, ENGINE "impose/* 0");
}

static void load(Rig *rig, const char *name, TxBuffer *sound)
{
    char file[64];
    snprintf(file, sizeof file, "%s.wav", name);
    rig_tell(rig, "/corpus/%s/load %s", name, store_sound(file, sound));
}

static void assert_pulse(Rig *rig, double seconds, double hz)
{
    TxBuffer *sound = rig_render(rig, seconds);
    assert_near(envelope_peak_hz(sound), hz, 1 / seconds);
    tx_buffer_unref(sound);
}

static void pause_workers(Rig *rig, bool paused)
{
    tx_worker_pool_pause(rig_pool(rig), TX_WORK_SOUND, paused);
    tx_worker_pool_pause(rig_pool(rig), TX_WORK_PREPARE, paused);
}

static void drain_workers(Rig *rig)
{
    static const TxWorkKind kinds[] = {TX_WORK_LOAD, TX_WORK_PREPARE, TX_WORK_SOUND};
    for (size_t i = 0; i < TX_COUNT(kinds); i++) {
        tx_server_update(rig->server);
        rig_await_tasks(rig, kinds[i]);
    }
}

static long starved(Rig *rig)
{
    return (long)rig_number(rig, "/status/starved");
}

static TxBuffer *render_score(int jobs, size_t block_frames, double plan_ahead_s)
{
    Rig *rig = rig_of(false, jobs, make_pulses(1, 10, 1.5));
    make_blocks_cheap(rig);
    rig->block_frames = block_frames;
    rig_limit(rig, (TxServerLimits){.plan_ahead_s = plan_ahead_s});
    char line[512];
    snprintf(line, sizeof line, "/corpus/other/load %s",
             store_sound("other.wav", make_pulses(1, 20, 1.5)));
    rig_tell(rig, ENGINE "morph-to other");
    rig_tell(rig, ENGINE "morph 0.5");
    rig_tell_at(rig, 0.21, line);
    rig_tell_at(rig, 0.3, VOICE "pitch -3");
    rig_tell_at(rig, 0.9, ENGINE "density/curve 0.2 0 60 1");
    TxBuffer *sound = rig_render(rig, 2);
    rig_free(rig);
    return sound;
}

static void offline_the_sound_does_not_depend_on_jobs_block_size_or_planning(void **state)
{
    (void)state;
    TxBuffer *one = render_score(1, 37, 0.1);
    TxBuffer *other = render_score(2, 4096, 1.5);
    assert_between(rms_of(one->samples, one->frames), 0.03, 0.1);
    assert_memory_equal(one->samples, other->samples, one->frames * sizeof(float));
    tx_buffer_unref(one);
    tx_buffer_unref(other);
}

/* Live, time stands still while the workers work, so that none is ever late. */
static TxBuffer *play(bool live, const char *source, const char *other)
{
    enum { STEPS_A_SECOND = 20 };
    Rig *rig = open_rig(live, 1);
    make_blocks_cheap(rig);
    rig_tell(rig, "/corpus/main/load %s", source);
    rig_tell(rig, "/corpus/other/load %s", other);
    rig_tell(rig, ENGINE "morph-to other");
    rig_settle(rig);
    rig_tell_at(rig, 0.25, VOICE "play 1");
    rig_tell_at(rig, 5.513, ENGINE "morph 0.5");
    rig_tell_at(rig, 5.513, ENGINE "density/curve 2 0 60 1");
    rig_tell_at(rig, 6.85, VOICE "pitch 2");
    rig_tell_at(rig, 6.9, ENGINE "density/curve 0.4 0 60 1");
    TxBuffer *sound = tx_buffer_new(1, 15 * TEXTURE_RATE / 2, TEXTURE_RATE);
    require(sound);
    for (TxFrames at = 0; at < sound->frames; at += TEXTURE_RATE / STEPS_A_SECOND) {
        if (live)
            drain_workers(rig);
        TxBuffer *part = rig_render(rig, 1.0 / STEPS_A_SECOND);
        memcpy(sound->samples + at, part->samples, part->frames * sizeof(float));
        tx_buffer_unref(part);
    }
    assert_int_equal(starved(rig), 0);
    rig_free(rig);
    return sound;
}

static void live_it_plays_what_a_render_would_while_no_worker_is_late(void **state)
{
    (void)state;
    const char *source = store_sound("source.wav", make_pulses(1, 10, 5.5));
    const char *other = store_sound("other.wav", make_pulses(1, 20, 1));
    TxBuffer *offline = play(false, source, other);
    TxBuffer *live = play(true, source, other);
    assert_between(rms_of(offline->samples, offline->frames), 0.03, 0.1);
    assert_memory_equal(live->samples, offline->samples, live->frames * sizeof(float));
    tx_buffer_unref(offline);
    tx_buffer_unref(live);
}

static void offline_a_change_is_heard_from_its_own_frame_and_a_glide_is_followed(void **state)
{
    (void)state;
    Rig *rig = rig_of(false, 1, make_pulses(1, 10, 2));
    load(rig, "fast", make_pulses(1, 20, 2));
    rig_tell(rig, ENGINE "morph-to fast");
    rig_tell_at(rig, 1, ENGINE "morph 1");
    rig_tell_at(rig, 2, ENGINE "morph 0 2");
    assert_pulse(rig, 1, 10);
    assert_pulse(rig, 1, 20);
    assert_int_equal(rig->grains.items[1].frame, TEXTURE_RATE);
    rig_skip(rig, 0.96);
    assert_pulse(rig, 0.32, 14.3);
    rig_skip(rig, 1);
    assert_pulse(rig, 0.8, 10);
    rig_free(rig);
}

static void a_hum_runs_on_through_the_joins_at_its_own_level(void **state)
{
    (void)state;
    Rig *rig = rig_of(false, 1, make_sine(110, 0.25, 2, TEXTURE_RATE));
    /* The block is cut for this, and goes on from the same place. */
    rig_tell_at(rig, 4.95, ENGINE "density/curve 1 0 2 1");
    rig_skip(rig, 4.9);
    TxBuffer *sound = rig_render(rig, 0.5);
    assert_int_equal(rig->grains.count, 3);
    enum { CYCLES = 2 * TEXTURE_RATE / 110 };
    for (TxFrames t = 0; t + CYCLES < sound->frames; t += 16)
        assert_near(rms_of(sound->samples + t, CYCLES), 0.25 / sqrt(2), 0.008);
    tx_buffer_unref(sound);
    rig_free(rig);
}

static void live_a_change_cuts_in_once_its_block_is_ready(void **state)
{
    (void)state;
    Rig *rig = rig_of(true, 1, make_pulses(1, 10, 2));
    rig_settle(rig);
    rig_skip(rig, 0.4);
    pause_workers(rig, true);
    rig_tell(rig, ENGINE "rate 2");
    assert_pulse(rig, 0.6, 10);
    pause_workers(rig, false);
    rig_settle(rig);
    assert_pulse(rig, 0.6, 20);
    assert_int_equal(starved(rig), 0);
    rig_free(rig);
}

static void live_a_fader_that_never_rests_is_followed_all_the_same(void **state)
{
    (void)state;
    Rig *rig = rig_of(true, 1, make_pulses(1, 10, 2));
    rig_settle(rig);
    pause_workers(rig, true);
    rig_skip(rig, 1.6);
    tx_worker_pool_pause(rig_pool(rig), TX_WORK_PREPARE, false);
    const size_t grains = rig->grains.count;
    for (int move = 0;
         rig->grains.count == grains || rig->grains.items[rig->grains.count - 1].position_s > 0;
         move++) {
        rig_tell(rig, ENGINE "rate %.6f", 2 + 1e-5 * move);
        tx_worker_pool_wait(rig_pool(rig), 0.002);
        rig_skip(rig, 0.001);
    }
    assert_pulse(rig, 0.6, 20);
    rig_free(rig);
}

static void with_the_workers_held_up_blocks_are_replayed_and_counted_without_a_gap(void **state)
{
    (void)state;
    Rig *rig = rig_of(true, 1, make_noise(1, 0.1, 2, TEXTURE_RATE, 1));
    make_blocks_cheap(rig);
    rig_settle(rig);
    pause_workers(rig, true);
    rig_skip(rig, 0.1);
    TxBuffer *sound = rig_render(rig, 25);
    for (TxFrames t = 0; t + 80 <= sound->frames; t += 40)
        assert_between(rms_of(sound->samples + t, 80), 0.05, 0.2);
    assert_between(starved(rig), 5, rig->grains.count);
    const TxGrainEvent *last = &rig->grains.items[rig->grains.count - 1];
    assert_true(last[0].position_s != last[-1].position_s);

    pause_workers(rig, false);
    drain_workers(rig);
    drain_workers(rig);
    rig_skip(rig, 2.6); /* the longest replay */
    const long replays = starved(rig);
    rig_skip(rig, 2.6);
    assert_int_equal(starved(rig), replays);
    tx_buffer_unref(sound);
    rig_free(rig);
}

static void live_a_morph_to_a_corpus_that_is_missing_or_unfit_leaves_the_sound_alone(void **state)
{
    (void)state;
    Rig *rig = rig_of(true, 1, make_pulses(1, 10, 2));
    rig_tell(rig, ENGINE "morph-to other");
    rig_tell(rig, ENGINE "morph 1");
    rig_settle(rig);
    assert_contains(rig->notices.items, "cannot morph to other: no such corpus");
    load(rig, "other", make_pulses(1, 20, 0.5));
    while (!strstr(rig->notices.items, "at least one second"))
        drain_workers(rig);
    assert_pulse(rig, 0.6, 10);
    load(rig, "other", make_pulses(1, 20, 2));
    rig_settle(rig);
    assert_pulse(rig, 0.6, 20);
    rig_tell(rig, "/corpus/other/free");
    rig_settle(rig);
    assert_pulse(rig, 0.6, 10);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(offline_the_sound_does_not_depend_on_jobs_block_size_or_planning),
        cmocka_unit_test(live_it_plays_what_a_render_would_while_no_worker_is_late),
        cmocka_unit_test(offline_a_change_is_heard_from_its_own_frame_and_a_glide_is_followed),
        cmocka_unit_test(a_hum_runs_on_through_the_joins_at_its_own_level),
        cmocka_unit_test(live_a_change_cuts_in_once_its_block_is_ready),
        cmocka_unit_test(live_a_fader_that_never_rests_is_followed_all_the_same),
        cmocka_unit_test(with_the_workers_held_up_blocks_are_replayed_and_counted_without_a_gap),
        cmocka_unit_test(live_a_morph_to_a_corpus_that_is_missing_or_unfit_leaves_the_sound_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
