/* The engine in a server: what it plays while blocks come, fail to come, and change. */
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/server_rig.h"

enum { RATE_HZ = 8000 };

/* Written once, since a WAV header holds a time stamp, and a file's bytes key its blocks. */
static const char *noise_path;

static int write_noise(void **state)
{
    (void)state;
    noise_path = store_sound("noise.wav", make_noise(1, 0.1, 4, RATE_HZ, 1));
    return 0;
}

static Rig *open_rig(bool live, int jobs, const char *cache)
{
    Rig *rig = rig_with((TxOptions){.outputs = 1,
                                    .rate_hz = RATE_HZ,
                                    .live = live,
                                    .jobs = jobs,
                                    .cache_dir = cache ? scratch_path(cache) : NULL});
    rig_tell(rig, "/voice/main/ri/steps 2");
    rig_tell(rig, "/voice/main/ri/length 1");
    rig_tell(rig, "/voice/main/engine ri");
    return rig;
}

static void play_noise(Rig *rig)
{
    rig_tell(rig, "/corpus/main/load %s", noise_path);
    rig_tell(rig, "/voice/main/play 1");
    rig_settle(rig);
}

static bool plays_ri(Rig *rig)
{
    return strstr(rig_get(rig, "/voice/main/playing"), " ri");
}

/* Lets the workers work while no time passes, as offline they do anyway. */
static void await_workers(Rig *rig)
{
    if (!tx_server_runtime(rig->server)->live)
        return;
    do {
        tx_worker_pool_wait(rig_pool(rig), 0.002);
        tx_server_update(rig->server);
    } while (rig_number(rig, "/voice/main/ri/progress") < 1);
}

static void await_ri(Rig *rig)
{
    while (!plays_ri(rig)) {
        tx_worker_pool_wait(rig_pool(rig), 0.002);
        tx_server_update(rig->server);
    }
}

static void assert_steady(Rig *rig, double seconds)
{
    TxBuffer *sound = rig_render(rig, seconds);
    for (TxFrames at = 0; at + 200 <= sound->frames; at += 100)
        assert_between(rms_of(sound->samples + at, 200), 0.06, 0.15);
    tx_buffer_unref(sound);
}

static void assert_same_sound(TxBuffer *a, TxBuffer *b)
{
    assert_between(rms_of(a->samples, a->frames), 0.08, 0.12);
    assert_memory_equal(a->samples, b->samples, (size_t)a->frames * sizeof(float));
    tx_buffer_unref(a);
    tx_buffer_unref(b);
}

static TxBuffer *render_with_changes(int jobs, size_t block_frames, double plan_ahead_s,
                                     const char *cache)
{
    Rig *rig = open_rig(false, jobs, cache);
    rig->block_frames = block_frames;
    rig_limit(rig, (TxServerLimits){.plan_ahead_s = plan_ahead_s});
    play_noise(rig);
    rig_tell_at(rig, 1.3, "/voice/main/pitch 3");
    rig_tell_at(rig, 2.2, "/voice/main/ri/steps 3");
    TxBuffer *sound = rig_render(rig, 5);
    rig_free(rig);
    return sound;
}

static void a_render_depends_on_neither_jobs_nor_planning_nor_the_cache(void **state)
{
    (void)state;
    assert_same_sound(render_with_changes(1, 512, 0, NULL),
                      render_with_changes(3, 61, 4, "render"));
    assert_same_sound(render_with_changes(2, 8000, 0, NULL),
                      render_with_changes(1, 512, 2, "render"));
}

static void live_it_plays_what_a_render_would_while_the_workers_keep_up(void **state)
{
    (void)state;
    TxBuffer *sounds[2];
    for (int live = 0; live < 2; live++) {
        Rig *rig = open_rig(live, 2, NULL);
        rig_tell(rig, "/random-seed 5");
        rig_tell(rig, "/corpus/main/load %s", noise_path);
        sounds[live] = tx_buffer_new(1, 4 * RATE_HZ, RATE_HZ);
        require(sounds[live]);
        rig_settle(rig);
        await_workers(rig);
        rig_tell(rig, "/voice/main/play 1");
        for (TxFrames at = 0; at < sounds[live]->frames; at += RATE_HZ / 10) {
            await_workers(rig);
            TxBuffer *part = rig_render(rig, 0.1);
            memcpy(sounds[live]->samples + at, part->samples, (size_t)part->frames * sizeof(float));
            tx_buffer_unref(part);
        }
        rig_free(rig);
    }
    assert_same_sound(sounds[0], sounds[1]);
}

static void granular_stands_in_until_the_first_block_and_no_gap_follows(void **state)
{
    (void)state;
    Rig *rig = open_rig(true, 2, NULL);
    tx_worker_pool_pause(rig_pool(rig), TX_WORK_BAKE, true);
    play_noise(rig);
    rig_skip(rig, 2);
    assert_contains(rig_get(rig, "/voice/main/playing"), "granular");
    assert_true(rig_number(rig, "/voice/main/ri/progress") == 0);
    assert_steady(rig, 1);

    tx_worker_pool_pause(rig_pool(rig), TX_WORK_BAKE, false);
    await_ri(rig);
    assert_contains(rig->notices.items, "will take about");
    tx_worker_pool_pause(rig_pool(rig), TX_WORK_BAKE, true);
    assert_steady(rig, 60);
    /* The minute is nearly all replays, of at most half a block each. */
    assert_between(rig_number(rig, "/status/starved"), 60, rig->grains.count);
    rig_free(rig);
}

static void the_pool_is_renewed_within_its_bound_unless_told_not_to_be(void **state)
{
    (void)state;
    Rig *rig = open_rig(true, 2, NULL);
    rig_tell(rig, "/voice/main/ri/pool 4");
    play_noise(rig);
    for (int i = 0; i < 40; i++) {
        await_workers(rig);
        rig_skip(rig, 0.25);
        assert_between(rig_number(rig, "/voice/main/ri/blocks"), 0, 4);
    }
    const double newest = rig_number(rig, "/voice/main/grain");
    assert_between(newest, 8, 14);

    rig_tell(rig, "/voice/main/ri/renew 0");
    for (int i = 0; i < 40; i++) {
        await_workers(rig);
        assert_steady(rig, 0.25);
    }
    assert_between(rig_number(rig, "/voice/main/grain"), 0, newest + 3);
    assert_true(rig_number(rig, "/voice/main/ri/blocks") == 4);
    const double starved = rig_number(rig, "/status/starved");
    assert_steady(rig, 5);
    assert_true(rig_number(rig, "/status/starved") == starved);
    rig_free(rig);
}

static void fill_cache(const char *cache, int random_seed)
{
    Rig *rig = open_rig(false, 1, cache);
    rig_tell(rig, "/random-seed %d", random_seed);
    play_noise(rig);
    rig_skip(rig, 8);
    rig_free(rig);
}

static Rig *open_without_baking(const char *cache, const char *random_seed)
{
    Rig *rig = open_rig(true, 1, cache);
    tx_worker_pool_pause(rig_pool(rig), TX_WORK_BAKE, true);
    rig_tell(rig, "/random-seed %s", random_seed);
    play_noise(rig);
    return rig;
}

static void without_a_seed_it_plays_any_baked_blocks_and_with_one_only_its_own(void **state)
{
    (void)state;
    fill_cache("shared", 1);
    Rig *unseeded = open_without_baking("shared", "default");
    while (rig_number(unseeded, "/voice/main/ri/blocks") < 5) {
        tx_worker_pool_wait(rig_pool(unseeded), 0.002);
        rig_skip(unseeded, 0.1);
    }
    assert_true(plays_ri(unseeded));
    rig_free(unseeded);

    Rig *same = open_without_baking("shared", "1");
    await_ri(same);
    rig_free(same);

    Rig *other = open_without_baking("shared", "2");
    for (int i = 0; i < 30; i++) {
        tx_worker_pool_wait(rig_pool(other), 0.002);
        rig_skip(other, 0.1);
    }
    assert_false(plays_ri(other));
    rig_free(other);
}

static void new_settings_cancel_the_baking_and_the_old_blocks_play_meanwhile(void **state)
{
    (void)state;
    Rig *rig = open_rig(true, 1, NULL);
    play_noise(rig);
    await_ri(rig);
    rig_skip(rig, 2);
    /* This would hold the one thread for hours. */
    rig_tell(rig, "/voice/main/ri/quality paper");
    rig_tell(rig, "/voice/main/ri/steps 100000");
    for (int i = 0; i < 20; i++) {
        tx_worker_pool_wait(rig_pool(rig), 0.002);
        assert_steady(rig, 0.25);
    }
    assert_true(rig_number(rig, "/voice/main/ri/blocks") == 0);

    rig_tell(rig, "/voice/main/ri/steps 1");
    rig_tell(rig, "/voice/main/ri/quality fast");
    await_workers(rig);
    assert_true(rig_number(rig, "/voice/main/ri/blocks") > 0);
    assert_steady(rig, 3);
    rig_free(rig);
}

static void what_does_not_fit_in_memory_is_refused_and_the_sound_goes_on(void **state)
{
    (void)state;
    Rig *rig = open_rig(true, 1, NULL);
    rig_limit(rig, (TxServerLimits){.memory_bytes = 60 << 20});
    play_noise(rig);
    await_ri(rig);
    rig_skip(rig, 2);
    assert_contains(rig_refusal(rig, "/voice/main/ri/quality paper"), "may use 60 MB");
    assert_steady(rig, 1);
    rig_free(rig);
}

static void a_cache_that_cannot_be_written_costs_one_notice(void **state)
{
    (void)state;
    write_text("file", "not a folder");
    Rig *rig = open_rig(false, 1, "file");
    play_noise(rig);
    rig_skip(rig, 2);
    assert_steady(rig, 2);
    const char *notice = strstr(rig->notices.items, "cannot be kept");
    require(notice);
    assert_null(strstr(notice + 1, "cannot be kept"));
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_render_depends_on_neither_jobs_nor_planning_nor_the_cache),
        cmocka_unit_test(live_it_plays_what_a_render_would_while_the_workers_keep_up),
        cmocka_unit_test(granular_stands_in_until_the_first_block_and_no_gap_follows),
        cmocka_unit_test(the_pool_is_renewed_within_its_bound_unless_told_not_to_be),
        cmocka_unit_test(without_a_seed_it_plays_any_baked_blocks_and_with_one_only_its_own),
        cmocka_unit_test(new_settings_cancel_the_baking_and_the_old_blocks_play_meanwhile),
        cmocka_unit_test(what_does_not_fit_in_memory_is_refused_and_the_sound_goes_on),
        cmocka_unit_test(a_cache_that_cannot_be_written_costs_one_notice),
    };
    return cmocka_run_group_tests(tests, write_noise, NULL);
}
