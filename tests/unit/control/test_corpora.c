#include "tests/unit/support/corpora.h"
#include "tests/unit/support/server_rig.h"

#include "base/value.h"

static Rig *live_rig(void)
{
    return rig_with((TxOptions){.rate_hz = 8000, .outputs = 1, .live = true});
}

static void loads_finish_in_order_before_sync_is_answered(void **state)
{
    (void)state;
    Rig *rig = live_rig();
    rig_tell(rig, "/corpus/c/load %s", write_noise("four.wav", 1, 4, 1));
    rig_tell(rig, "/corpus/c/add %s", write_noise("two.wav", 1, 2, 1));
    rig_settle(rig);
    assert_string_equal(rig->replies.items,
                        "/done /corpus/c/load\n/done /corpus/c/add\n/synced 987\n");
    assert_string_equal(rig_get(rig, "/corpus/c/{progress,duration,files}"),
                        "/corpus/c/progress 1\n/corpus/c/duration 6\n/corpus/c/files 2\n");
    rig_free(rig);
}

static void a_failed_load_changes_nothing(void **state)
{
    (void)state;
    Rig *rig = live_rig();
    rig_tell(rig, "/corpus/c/load %s", write_noise("four.wav", 1, 4, 1));
    rig_tell(rig, "/corpus/c/load %s", scratch_path("missing.wav"));
    rig_tell(rig, "/corpus/new/load %s", write_text("words.wav", "these are not samples"));
    rig_settle(rig);
    assert_contains(rig->replies.items, "missing.wav: No such file");
    assert_contains(rig->replies.items, "/fail /corpus/new/load");
    assert_string_equal(rig_get(rig, "/corpus/*/duration"), "/corpus/c/duration 4\n");
    assert_contains(rig_get(rig, "/corpus/c/load"), "four.wav");
    rig_free(rig);
}

static void a_bad_file_in_a_folder_is_named_and_left_out(void **state)
{
    (void)state;
    Rig *rig = live_rig();
    scratch_folder("folder");
    write_noise("folder/good.wav", 1, 2, 1);
    write_text("folder/bad.wav", "these are not samples");
    rig_tell(rig, "/corpus/c/load %s", scratch_path("folder"));
    rig_settle(rig);
    assert_contains(rig->replies.items, "/warning /corpus/c/load left out");
    assert_contains(rig->replies.items, "bad.wav");
    assert_contains(rig->replies.items, "/done /corpus/c/load");
    rig_free(rig);
}

static void freeing_a_corpus_answers_the_load_that_it_cancels(void **state)
{
    (void)state;
    Rig *rig = live_rig();
    rig_tell(rig, "/corpus/c/load %s", write_noise("four.wav", 1, 4, 1));
    tx_server_update(rig->server);
    rig_tell(rig, "/corpus/c/free");
    rig_settle(rig);
    assert_string_equal(rig->replies.items, "/fail /corpus/c/load the corpus was freed meanwhile\n"
                                            "/done /corpus/c/free\n/synced 987\n");
    rig_free(rig);
}

static void a_patient_load_is_kept_and_tried_until_the_file_comes(void **state)
{
    (void)state;
    Rig *rig = live_rig();
    const TxMessage *load = TX_MESSAGE("/corpus/main/load", tx_string(scratch_path("late.wav")));
    require(tx_server_ask(rig->server, (TxSender){.patient = true}, load, NULL) == TX_OK);
    rig_tell(rig, "/voice/main/play 1");
    rig_settle(rig);
    assert_contains(rig_get(rig, "/corpus/main"), "/corpus/main/load /");
    assert_contains(rig->replies.items, "late.wav: No such file");

    write_noise("late.wav", 1, 4, 1);
    for (int tries = 0; rig->grains.count == 0; tries++) {
        require(tries < 5000);
        rig_skip(rig, 0.5);
        tx_worker_pool_wait(rig_pool(rig), 0.01);
    }
    assert_string_equal(rig_get(rig, "/corpus/main/status"), "/corpus/main/status ready\n");
    rig_free(rig);
}

static void another_host_loads_from_the_media_directories_alone(void **state)
{
    (void)state;
    Rig *rig = live_rig();
    const char *media = scratch_folder("media");
    write_noise("media/open.wav", 1, 2, 1);
    write_noise("closed.wav", 1, 2, 1);
    write_text("media/sly.score", "0 /corpus/c/load ../closed.wav\n");
    rig_limit(rig, (TxServerLimits){&media, .media_count = 1});
    const TxSender other = {.confined = true};
    tx_server_ask(rig->server, other, TX_MESSAGE("/corpus/a/load", tx_string("open.wav")), NULL);
    tx_server_ask(rig->server, other, TX_MESSAGE("/corpus/b/load", tx_string("../closed.wav")),
                  NULL);
    tx_server_ask(rig->server, other, TX_MESSAGE("/score/play", tx_string("sly.score")), NULL);
    rig_settle(rig);
    for (int tries = 0; !strstr(rig->notices.items, "/corpus/c/load"); tries++) {
        require(tries < 5000);
        tx_server_update(rig->server);
        tx_worker_pool_wait(rig_pool(rig), 0.01);
    }
    assert_contains(rig->notices.items, "not found under the media directories");
    assert_string_equal(rig_get(rig, "/corpus/*/duration"), "/corpus/a/duration 2\n");
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loads_finish_in_order_before_sync_is_answered),
        cmocka_unit_test(a_failed_load_changes_nothing),
        cmocka_unit_test(a_bad_file_in_a_folder_is_named_and_left_out),
        cmocka_unit_test(freeing_a_corpus_answers_the_load_that_it_cancels),
        cmocka_unit_test(a_patient_load_is_kept_and_tried_until_the_file_comes),
        cmocka_unit_test(another_host_loads_from_the_media_directories_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
