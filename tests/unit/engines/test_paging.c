/* A voice on a corpus that plays from the disk. */
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/server_rig.h"

static const char *const engines[] = {"granular", "markov"};

static int write_swells(void **state)
{
    *state = (void *)store_sound("swells.wav", make_swells(60, 1));
    return 0;
}

static Rig *rig_playing(const char *path, const char *engine, bool on_disk, bool live)
{
    Rig *rig = rig_with((TxOptions){
        .rate_hz = SOUNDS_RATE_HZ, .live = live, .jobs = 1, .cache_dir = scratch_path("cache")});
    const TxServerLimits limits = {.memory_bytes = on_disk ? 2 << 20 : 0, .plan_ahead_s = 3};
    rig_limit(rig, limits);
    rig_tell(rig, "/random-seed 1");
    rig_tell(rig, "/corpus/main/load %s", path);
    rig_tell(rig, "/voice/main/engine %s", engine);
    rig_tell(rig, "/voice/main/play 1");
    rig_settle(rig);
    const TxRuntime *runtime = tx_server_runtime(rig->server);
    require((runtime->find_corpus(runtime, "main")->pager != NULL) == on_disk);
    return rig;
}

static void it_sounds_as_from_memory_whatever_is_asked_of_it(void **state)
{
    for (size_t i = 0; i < TX_COUNT(engines); i++) {
        TxBuffer *outputs[2];
        for (int on_disk = 0; on_disk < 2; on_disk++) {
            Rig *rig = rig_playing(*state, engines[i], on_disk, false);
            rig_tell_at(rig, 3, "/voice/main/granular/detune 1");
            rig_tell_at(rig, 6, "/voice/main/seed/time 41");
            rig_tell_at(rig, 9, "/voice/main/target/energy 0.9");
            outputs[on_disk] = rig_render(rig, 15);
            rig_free(rig);
        }
        assert_between(rms_of(outputs[0]->samples, outputs[0]->frames), 0.01, 0.1);
        /* A place between samples rounds by how far into its buffer it lies. */
        for (TxFrames n = 0; n < outputs[0]->frames; n++)
            assert_near(outputs[1]->samples[n], outputs[0]->samples[n], 1e-6);
        tx_buffer_unref(outputs[0]);
        tx_buffer_unref(outputs[1]);
    }
}

static void a_grain_that_waits_for_the_disk_gives_way_to_new_steering(void **state)
{
    for (size_t i = 0; i < TX_COUNT(engines); i++) {
        Rig *rig = rig_playing(*state, engines[i], true, true);
        TxWorkerPool *pool = rig_pool(rig);
        rig_tell(rig, "/corpus/main/region/early 5 10");
        rig_tell(rig, "/corpus/main/region/late 50 55");
        rig_skip(rig, 0.01);

        /* Preferences, since a hard constraint would also end the sounding grain. */
        tx_worker_pool_pause(pool, TX_WORK_SOUND, true);
        rig_tell(rig, "/voice/main/constraint/early 0.999");
        tx_server_update(rig->server);
        rig_tell(rig, "/voice/main/constraint/early 0");
        rig_tell(rig, "/voice/main/constraint/late 0.999");
        tx_server_update(rig->server);
        tx_worker_pool_pause(pool, TX_WORK_SOUND, false);
        rig_await_tasks(rig, TX_WORK_SOUND);
        const size_t next = rig->grains.count;
        rig_skip(rig, 3);
        require(rig->grains.count > next);
        assert_between(rig->grains.items[next].position_s, 50, 55);
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_sounds_as_from_memory_whatever_is_asked_of_it),
        cmocka_unit_test(a_grain_that_waits_for_the_disk_gives_way_to_new_steering),
    };
    return cmocka_run_group_tests(tests, write_swells, NULL);
}
