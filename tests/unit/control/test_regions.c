#include "corpus/regions.h"
#include "tests/unit/support/corpora.h"
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/steering_measures.h"

#include <stdio.h>
#include <unistd.h>

static void store_noise(const char *name, double seconds)
{
    store_sound(name, make_noise(1, 0.05, seconds, SOUNDS_RATE_HZ, (uint64_t)seconds));
}

static void load(Rig *rig, const char *path)
{
    rig_tell(rig, "/corpus/c/load \"%s\"", path);
    rig_settle(rig);
}

static void a_region_stays_on_its_sound_when_the_folder_changes_or_moves(void **state)
{
    (void)state;
    const char *folder = scratch_folder("changing");
    store_noise("changing/b.wav", 2);
    store_noise("changing/c.wav", 3);
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    rig_tell(rig, "/corpus/c/region/r 1.5 2.5 4 4.5");
    load(rig, folder);
    assert_contains(rig_get(rig, "/corpus/c/region/r"), "/r 1.5 2.5 4 4.5\n");
    assert_contains(rig_get(rig, "/corpus/c/region/r/in-files"), "changing/c.wav 2 2.5\n");

    store_noise("changing/a.wav", 1);
    load(rig, folder);
    assert_contains(rig_get(rig, "/corpus/c/region/r"), "/r 2.5 3.5 5 5.5\n");

    require(rename(folder, scratch_path("moved")) == 0 && unlink(scratch_path("moved/b.wav")) == 0);
    load(rig, scratch_path("moved"));
    assert_contains(rig_get(rig, "/corpus/c/region/r"), "/r 1 1.5 3 3.5\n");
    store_noise("moved/b.wav", 2);
    load(rig, scratch_path("moved"));
    assert_contains(rig_get(rig, "/corpus/c/region/r"), "/r 2.5 3.5 5 5.5\n");
    rig_free(rig);
}

static void a_file_beyond_those_listed_is_still_a_region(void **state)
{
    (void)state;
    const char *folder = scratch_folder("many");
    store_noise("many/a.wav", 3);
    store_noise("many/z.wav", 1);
    static char labels[20 * TX_MAX_LISTED_REGIONS];
    for (int i = 0, used = 0; i < TX_MAX_LISTED_REGIONS; i++)
        used += sprintf(labels + used, "1\t2\tm%d\n", i);
    write_text("many/a.txt", labels);
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    load(rig, folder);
    assert_null(strstr(rig_get(rig, "/corpus/c/region/?"), "/z "));
    rig_tell(rig, "/voice/v/corpus c");
    rig_tell(rig, "/voice/v/constraint/z 1");
    rig_tell(rig, "/voice/v/play 1");
    rig_skip(rig, 2);
    require(rig->grains.count > 0);
    for (size_t i = 0; i < rig->grains.count; i++)
        assert_between(rig->grains.items[i].position_s + rig->grains.items[i].duration_s, 0, 1);
    rig_tell(rig, "/corpus/c/region/z/spot");
    rig_settle(rig);
    assert_contains(rig_get(rig, "/corpus/c/region/z/in-files"), "many/z.wav 0 1");
    rig_free(rig);
}

static void a_region_over_very_many_files_can_be_saved_and_set_again(void **state)
{
    (void)state;
    const char *folder = scratch_folder("drops");
    store_noise("drop.wav", 0.1);
    for (int i = 0; i < TX_MAX_STRETCHES + 10; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%d.wav", folder, i);
        require(link(scratch_path("drop.wav"), path) == 0);
    }
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    load(rig, folder);
    rig_tell(rig, "/corpus/c/region/r 0 103");
    assert_contains(rig_get(rig, "/corpus/c/region/r/in-files"), "/in-files  0 103\n");
    rig_tell(rig, "/corpus/c/region/s/in-files \"\" 0 103");
    assert_contains(rig_get(rig, "/corpus/c/region/s"), "/s 0 103\n");
    rig_free(rig);
}

static void a_region_set_during_a_load_means_the_new_corpus(void **state)
{
    (void)state;
    store_noise("old.wav", 1);
    store_noise("new.wav", 4);
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    load(rig, scratch_path("old.wav"));
    rig_tell(rig, "/corpus/c/load \"%s\"", scratch_path("new.wav"));
    rig_tell(rig, "/corpus/c/region/r 0.5 3");
    rig_settle(rig);
    assert_contains(rig_get(rig, "/corpus/c/region/r/in-files"), "new.wav 0.5 3\n");
    rig_free(rig);
}

static void files_and_labels_are_regions_until_the_user_names_another(void **state)
{
    (void)state;
    const char *folder = scratch_folder("labelled");
    store_noise("labelled/rain.wav", 2);
    store_noise("labelled/storm.wav", 3);
    write_text("labelled/storm.txt", "0.5\t1\tthunder\n2\t2.5\tthunder\n");
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    load(rig, folder);
    const char *all = rig_get(rig, "/corpus/c/region/*");
    assert_contains(all, "/rain 0 2\n");
    assert_contains(all, "/storm 2 5\n");
    assert_contains(all, "/thunder 2.5 3 4 4.5\n");
    assert_contains(rig_refusal(rig, "/corpus/c/region/thunder/free"), "marker");

    rig_tell(rig, "/corpus/c/region/thunder/in-files rain.wav 1 9 storm 0 0.25");
    assert_contains(rig_get(rig, "/corpus/c/region/thunder"), "/thunder 1 2.25\n");
    rig_tell(rig, "/corpus/c/region/thunder/free");
    assert_contains(rig_get(rig, "/corpus/c/region/thunder"), "/thunder 2.5 3 4 4.5\n");

    load(rig, scratch_path("labelled/rain.wav"));
    assert_null(strstr(rig_get(rig, "/corpus/c/region/*"), "storm"));
    rig_free(rig);
}

static void stretches_that_make_no_sense_are_refused_and_change_nothing(void **state)
{
    (void)state;
    store_noise("two.wav", 2);
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    load(rig, scratch_path("two.wav"));
    rig_tell(rig, "/corpus/c/region/r 1 99");
    assert_contains(rig_refusal(rig, "/corpus/c/region/r 1 0.5"), "must end after it starts");
    assert_contains(rig_refusal(rig, "/corpus/c/region/r 0 1 3 4"), "the corpus ends at 2 s");
    assert_contains(rig_refusal(rig, "/corpus/c/region/r 0 1 1.5"), "START END");
    assert_contains(rig_refusal(rig, "/corpus/c/region/r/in-files three.wav 0 1"), "three.wav");
    assert_contains(rig_refusal(rig, "/corpus/c/region/s/free"), "no sound in a region \"s\"");
    assert_contains(rig_get(rig, "/corpus/c/region/r"), "/r 1 2\n");
    for (int i = 1; i < 256; i++)
        rig_tell(rig, "/corpus/c/region/r%d 0 1", i);
    assert_contains(rig_refusal(rig, "/corpus/c/region/more 0 1"), "256 regions");
    rig_free(rig);
}

static void spot_waits_for_the_load_and_adds_its_finds_to_the_region(void **state)
{
    (void)state;
    TxBuffer *sound = make_noise(1, 0.02, 10, SOUNDS_RATE_HZ, 1);
    add_chirp(sound, 2.1, 0.3, 1000, 2000, 0.2);
    add_chirp(sound, 7.1, 0.3, 1000, 2000, 0.2);
    Rig *rig = rig_new(1, SOUNDS_RATE_HZ);
    rig_tell(rig, "/corpus/c/load \"%s\"", store_sound("twice.wav", sound));
    rig_tell(rig, "/corpus/c/region/r 2 2.5");
    rig_tell(rig, "/corpus/c/region/r/spot");
    rig_settle(rig);
    assert_contains(rig->replies.items, "/done /corpus/c/region/r/spot");
    assert_contains(rig_get(rig, "/corpus/c/region/r"), "/r 2 2.5 7 7.5\n");
    rig_free(rig);
}

static void a_corpus_is_ready_during_a_spot_and_follows_a_new_rate(void **state)
{
    (void)state;
    store_noise("four.wav", 4);
    Rig *rig = rig_with((TxOptions){.rate_hz = SOUNDS_RATE_HZ, .live = true});
    const TxRuntime *runtime = tx_server_runtime(rig->server);
    load(rig, scratch_path("four.wav"));
    rig_tell(rig, "/corpus/c/region/r 2 2.5");
    tx_worker_pool_pause(runtime->pool, TX_WORK_PREPARE, true);
    rig_tell(rig, "/corpus/c/region/r/spot");
    tx_server_update(rig->server);
    assert_string_equal(rig_get(rig, "/corpus/c/{status,progress}"),
                        "/corpus/c/status ready\n/corpus/c/progress 1\n");
    assert_contains(rig_refusal(rig, "/corpus/c/region/s 5 6"), "the corpus ends at 4 s");

    require(tx_server_set_rate(rig->server, 8000, NULL) == TX_OK);
    tx_worker_pool_pause(runtime->pool, TX_WORK_PREPARE, false);
    rig_tell(rig, "/corpus/c/region/r/spot");
    rig_settle(rig);
    assert_int_equal(runtime->find_corpus(runtime, "c")->rate_hz, 8000);
    rig_free(rig);
}

static void a_region_waits_for_the_last_load_or_else_means_the_corpus_that_stays(void **state)
{
    (void)state;
    store_noise("two.wav", 2);
    store_noise("three.wav", 3);
    Rig *rig = rig_with((TxOptions){.rate_hz = SOUNDS_RATE_HZ, .live = true});
    rig_tell(rig, "/corpus/c/load \"%s\"", scratch_path("two.wav"));
    rig_tell(rig, "/corpus/c/add \"%s\"", scratch_path("three.wav"));
    rig_tell(rig, "/corpus/c/region/r 1 4");
    rig_settle(rig);
    assert_contains(rig_get(rig, "/corpus/c/region/r"), "/r 1 4\n");
    assert_contains(rig_get(rig, "/corpus/c/region/r/in-files"), "three.wav 0 2\n");

    rig_tell(rig, "/corpus/c/load \"%s\"", scratch_path("missing.wav"));
    rig_tell(rig, "/corpus/c/region/r 3 4");
    rig_settle(rig);
    assert_contains(rig_get(rig, "/corpus/c/region/r/in-files"), "three.wav 1 2\n");
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_region_stays_on_its_sound_when_the_folder_changes_or_moves),
        cmocka_unit_test(a_file_beyond_those_listed_is_still_a_region),
        cmocka_unit_test(a_region_over_very_many_files_can_be_saved_and_set_again),
        cmocka_unit_test(a_region_set_during_a_load_means_the_new_corpus),
        cmocka_unit_test(files_and_labels_are_regions_until_the_user_names_another),
        cmocka_unit_test(stretches_that_make_no_sense_are_refused_and_change_nothing),
        cmocka_unit_test(spot_waits_for_the_load_and_adds_its_finds_to_the_region),
        cmocka_unit_test(a_corpus_is_ready_during_a_spot_and_follows_a_new_rate),
        cmocka_unit_test(a_region_waits_for_the_last_load_or_else_means_the_corpus_that_stays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
