/* Corpora that are larger than their memory budget. */
#include "base/random.h"
#include "dsp/resample.h"
#include "tests/unit/support/corpora.h"

#include <sys/stat.h>
#include <unistd.h>

enum { BUDGET_BYTES = 1500000, RATE = 12000, SECONDS = 20 };

typedef struct {
    const char *path;
    TxBuffer *expected;
    TxReader reader;
    Attempt attempt;
    TxCorpus *corpus;
    char copy[PATH_MAX];
} Scene;

static void find_copy(const TxCache *cache, const char *kind, char path[PATH_MAX])
{
    const TxCacheKind copies = {kind, 0};
    const TxCacheKeys keys = tx_cache_list(cache, copies, "");
    require(keys.count == 1 && tx_cache_path(cache, copies, keys.items[0].text, path));
    free(keys.items);
}

static Scene open_scene(const char *cache_name)
{
    Scene scene = {
        .path = write_noise("large.wav", 2, SECONDS, 1),
        .reader.pool = tx_worker_pool_new(2, false, NULL, NULL),
        .attempt.load = {.rate_hz = RATE,
                         .memory_bytes = BUDGET_BYTES,
                         .cache = scratch_cache(cache_name)},
    };
    TxBuffer *sound = read_sound(scene.path);
    scene.expected = tx_resample(sound, RATE);
    tx_buffer_unref(sound);
    scene.corpus = must_load(&scene.attempt, scene.path);
    find_copy(&scene.attempt.load.cache, "samples", scene.copy);
    return scene;
}

static void close_scene(Scene *scene)
{
    tx_corpus_unref(scene->corpus);
    tx_task_release(scene->reader.reading);
    tx_worker_pool_free(scene->reader.pool);
    tx_buffer_unref(scene->expected);
}

static TxStatus fetch(Scene *scene, TxSpan span, TxExcerpt *excerpt)
{
    TxStatus status = TX_PENDING;
    while ((status = tx_corpus_fetch(scene->corpus, &scene->reader, span, excerpt,
                                     &scene->attempt.error)) == TX_PENDING)
        tx_worker_pool_wait(scene->reader.pool, 0.01);
    return status;
}

static void assert_fetches(Scene *scene, TxSpan span)
{
    TxExcerpt excerpt;
    assert_int_equal(fetch(scene, span, &excerpt), TX_OK);
    assert_excerpt(excerpt, span, scene->expected);
}

static void the_disk_gives_the_very_samples_that_memory_would(void **state)
{
    (void)state;
    Scene scene = open_scene("same");
    assert_in_range(scene.corpus->bytes, 1, BUDGET_BYTES);
    TxRandom random = {1};
    const TxFrames frames = scene.expected->frames;
    for (int trial = 0; trial < 200; trial++) {
        const TxFrames start = (TxFrames)tx_random_below(&random, (size_t)frames);
        const TxFrames end = start + 1 + (TxFrames)tx_random_below(&random, RATE);
        const TxSpan span = {start, TX_MIN(end, frames)};
        assert_fetches(&scene, span);
        TxExcerpt excerpt;
        require(tx_corpus_read(scene.corpus, span, &excerpt, NULL) == TX_OK);
        assert_excerpt(excerpt, span, scene.expected);
    }
    assert_fetches(&scene, (TxSpan){0, frames});
    close_scene(&scene);
}

static void a_fetch_never_waits_and_old_samples_are_let_go(void **state)
{
    (void)state;
    Scene scene = open_scene("paused");
    const TxSpan first = {0, 100};
    TxExcerpt excerpt;
    assert_fetches(&scene, first);
    tx_worker_pool_pause(scene.reader.pool, TX_WORK_SOUND, true);
    assert_fetches(&scene, first);
    assert_int_equal(
        tx_corpus_fetch(scene.corpus, &scene.reader, (TxSpan){50000, 50100}, &excerpt, NULL),
        TX_PENDING);
    tx_worker_pool_pause(scene.reader.pool, TX_WORK_SOUND, false);
    for (TxFrames start = 10000; start + RATE < scene.expected->frames; start += 5000)
        assert_fetches(&scene, (TxSpan){start, start + RATE});
    tx_worker_pool_pause(scene.reader.pool, TX_WORK_SOUND, true);
    assert_int_equal(tx_corpus_fetch(scene.corpus, &scene.reader, first, &excerpt, NULL),
                     TX_PENDING);
    close_scene(&scene);
}

static void no_reader_loses_its_samples_to_the_others(void **state)
{
    (void)state;
    enum { READERS = 40 };
    Scene scene = open_scene("crowded");
    TxReader readers[READERS];
    TxExcerpt excerpt;
    TxSpan spans[READERS];
    tx_worker_pool_pause(scene.reader.pool, TX_WORK_SOUND, true);
    for (TxFrames i = 0; i < READERS; i++) {
        readers[i] = scene.reader;
        spans[i] = (TxSpan){5000 * i, 5000 * i + 2 * (TxFrames)RATE};
        assert_int_equal(tx_corpus_fetch(scene.corpus, &readers[i], spans[i], &excerpt, NULL),
                         TX_PENDING);
    }
    tx_worker_pool_pause(scene.reader.pool, TX_WORK_SOUND, false);
    for (size_t i = 0; i < READERS; i++)
        while (tx_task_status(readers[i].reading, NULL) == TX_PENDING)
            tx_worker_pool_wait(scene.reader.pool, 0.01);
    assert_fetches(&scene, (TxSpan){0, scene.expected->frames});
    for (size_t i = 0; i < READERS; i++) {
        require(tx_corpus_fetch(scene.corpus, &readers[i], spans[i], &excerpt, NULL) == TX_OK);
        assert_excerpt(excerpt, spans[i], scene.expected);
    }
    close_scene(&scene);
}

static void a_copy_is_kept_for_the_next_load(void **state)
{
    (void)state;
    Scene scene = open_scene("kept");
    require(link(scene.copy, scratch_path("same copy")) == 0);
    tx_corpus_unref(scene.corpus);
    scene.attempt.load.cache.limit_bytes = 1000000;
    scene.corpus = must_load(&scene.attempt, scene.path);
    assert_fetches(&scene, (TxSpan){100000, 110000});
    struct stat facts;
    require(stat(scene.copy, &facts) == 0);
    assert_int_equal(facts.st_nlink, 2);
    close_scene(&scene);
}

static void a_full_cache_drops_a_copy_only_when_it_has_not_played_for_days(void **state)
{
    (void)state;
    Scene scene = open_scene("trimmed");
    scene.attempt.load.cache.limit_bytes = 1000000;
    const char *other = write_noise("other.wav", 2, SECONDS, 3);
    for (int playing = 1; playing >= 0; playing--) {
        backdate(scene.copy, 200000);
        if (playing)
            assert_fetches(&scene, (TxSpan){0, 1000});
        tx_corpus_unref(must_load(&scene.attempt, other));
        assert_int_equal(access(scene.copy, F_OK) == 0, playing);
    }
    close_scene(&scene);
}

static void a_damaged_or_deleted_copy_is_made_again_while_it_plays(void **state)
{
    (void)state;
    Scene scene = open_scene("mended");
    damage(scene.copy, 1000);
    assert_fetches(&scene, (TxSpan){0, 1000});
    require(unlink(scene.copy) == 0);
    assert_fetches(&scene, (TxSpan){100000, 110000});

    require(unlink(scene.copy) == 0);
    write_noise("large.wav", 2, SECONDS, 2);
    TxExcerpt excerpt;
    assert_int_equal(fetch(&scene, (TxSpan){200000, 210000}, &excerpt), TX_IO);
    assert_contains(scene.attempt.error.text, "the file has changed");
    close_scene(&scene);
}

/* As a live voice does, which plays something else whenever a grain is late. */
static void a_copy_is_made_again_though_its_reader_never_waits_that_long(void **state)
{
    (void)state;
    Scene scene = open_scene("impatient");
    require(unlink(scene.copy) == 0);
    for (TxFrames turn = 0; access(scene.copy, F_OK) != 0; turn++) {
        require(turn < 20000);
        const TxFrames start = turn % 2 * 100000;
        TxExcerpt excerpt;
        if (tx_corpus_fetch(scene.corpus, &scene.reader, (TxSpan){start, start + 100}, &excerpt,
                            NULL) == TX_OK)
            tx_buffer_unref(excerpt.buffer);
        usleep(1000);
    }
    assert_fetches(&scene, (TxSpan){50000, 51000});
    close_scene(&scene);
}

static void what_fits_neither_memory_nor_the_cache_is_refused_with_the_cause(void **state)
{
    (void)state;
    const char *folder = scratch_folder("refused");
    write_noise("refused/large.wav", 4, SECONDS, 1);
    TxCorpus *corpus = NULL;
    Attempt attempt = {.load = {.memory_bytes = 500000, .cache = scratch_cache("unused")}};
    assert_int_equal(attempt_load(&attempt, folder, &corpus), TX_LIMIT);
    assert_contains(attempt.error.text, "needs 1.1 MB of memory even when it plays from the disk");
    assert_int_not_equal(access(attempt.load.cache.directory, F_OK), 0);

    attempt = (Attempt){.load.memory_bytes = BUDGET_BYTES};
    assert_int_equal(attempt_load(&attempt, folder, &corpus), TX_LIMIT);
    assert_contains(attempt.error.text, "there is no cache directory");
}

static void a_long_sound_in_memory_is_resampled_only_once(void **state)
{
    (void)state;
    const char *path = write_noise("long.wav", 1, 45, 1);
    Attempt attempt = {.load = {.rate_hz = 384000, .cache = scratch_cache("resampled")}};
    TxCorpus *first = must_load(&attempt, path);
    char copy[PATH_MAX];
    find_copy(&attempt.load.cache, "resampled", copy);
    require(link(copy, scratch_path("first copy")) == 0);
    TxCorpus *second = must_load(&attempt, path);
    struct stat facts;
    require(stat(copy, &facts) == 0);
    assert_int_equal(facts.st_nlink, 2);
    TxExcerpt excerpts[2];
    require(tx_corpus_fetch(first, NULL, first->files[0].span, &excerpts[0], NULL) == TX_OK);
    require(tx_corpus_fetch(second, NULL, first->files[0].span, &excerpts[1], NULL) == TX_OK);
    assert_excerpt(excerpts[1], first->files[0].span, excerpts[0].buffer);
    tx_buffer_unref(excerpts[0].buffer);
    tx_corpus_unref(first);
    tx_corpus_unref(second);
}

static TxStatus load_as_task(void *job, TxTask *task, TxError *error)
{
    Scene *scene = job;
    tx_task_release(task);
    scene->attempt.load.sources = &scene->path;
    scene->attempt.load.source_count = 1;
    const TxStatus status = tx_corpus_load(&scene->attempt.load, task, &scene->corpus, error);
    scene->attempt.error = *error;
    return status;
}

static void leave_job(void *job)
{
    (void)job;
}

static void a_cancelled_load_leaves_nothing_behind(void **state)
{
    (void)state;
    static const TxWork work = {TX_WORK_LOAD, load_as_task, leave_job};
    Scene scene = {.path = write_noise("cancelled.wav", 1, 1, 1),
                   .reader.pool = tx_worker_pool_new(1, false, NULL, NULL),
                   .attempt.load.cache = scratch_cache("cancelled")};
    require(tx_task_start(scene.reader.pool, &work, &scene));
    tx_worker_pool_free(scene.reader.pool);
    assert_null(scene.corpus);
    assert_string_equal(scene.attempt.error.text, "cancelled");
    assert_int_not_equal(access(scene.attempt.load.cache.directory, F_OK), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_disk_gives_the_very_samples_that_memory_would),
        cmocka_unit_test(a_fetch_never_waits_and_old_samples_are_let_go),
        cmocka_unit_test(no_reader_loses_its_samples_to_the_others),
        cmocka_unit_test(a_copy_is_kept_for_the_next_load),
        cmocka_unit_test(a_full_cache_drops_a_copy_only_when_it_has_not_played_for_days),
        cmocka_unit_test(a_damaged_or_deleted_copy_is_made_again_while_it_plays),
        cmocka_unit_test(a_copy_is_made_again_though_its_reader_never_waits_that_long),
        cmocka_unit_test(what_fits_neither_memory_nor_the_cache_is_refused_with_the_cause),
        cmocka_unit_test(a_long_sound_in_memory_is_resampled_only_once),
        cmocka_unit_test(a_cancelled_load_leaves_nothing_behind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
