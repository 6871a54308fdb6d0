#include "os/file.h"
#include "tests/unit/support/corpora.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static const TxCacheKind kind = {"things", 3};

static bool holds(const TxCache *cache, TxCacheKind of_kind, const char *key, const char *text)
{
    size_t size = 0;
    char *bytes = tx_cache_get(cache, of_kind, key, &size);
    const bool held = bytes && size == strlen(text) && memcmp(bytes, text, size) == 0;
    assert_true(held || !bytes);
    free(bytes);
    return held;
}

static void put(const TxCache *cache, const char *key, const char *text)
{
    assert_int_equal(tx_cache_put(cache, kind, key, text, strlen(text), NULL), TX_OK);
}

static void an_entry_is_found_under_its_own_kind_version_and_key_alone(void **state)
{
    (void)state;
    const TxCache cache = scratch_cache("own");
    put(&cache, "a", "old");
    put(&cache, "a", "new");
    put(&cache, "empty", "");
    assert_true(holds(&cache, kind, "a", "new"));
    assert_true(holds(&cache, kind, "empty", ""));
    assert_false(holds(&cache, (TxCacheKind){"things", 4}, "a", "new"));
    assert_false(holds(&cache, (TxCacheKind){"others", 3}, "a", "new"));
    require(rename(scratch_path("own/things/a"), scratch_path("own/things/b")) == 0);
    assert_false(holds(&cache, kind, "b", "new"));
    assert_int_equal(tx_cache_put(&cache, kind, "../a", "", 0, NULL), TX_INVALID);
}

static void any_damaged_byte_or_cut_makes_an_entry_missing(void **state)
{
    (void)state;
    const TxCache cache = scratch_cache("damaged");
    const char *path = scratch_path("damaged/things/a");
    struct stat facts;
    put(&cache, "a", "some bytes");
    require(stat(path, &facts) == 0);
    for (long offset = 0; offset < facts.st_size; offset++) {
        damage(path, offset);
        assert_false(holds(&cache, kind, "a", "some bytes"));
        put(&cache, "a", "some bytes");
        require(truncate(path, offset) == 0);
        assert_false(holds(&cache, kind, "a", "some bytes"));
        put(&cache, "a", "some bytes");
    }
}

static void an_entry_of_the_first_release_can_be_copied_in(void **state)
{
    (void)state;
    static const char entry[] = "kept"
                                "txc1"
                                "\3\0\0\0"
                                "\x0f\x7f\x33\x2c\x1b\x29\xa7\x18";
    const TxCache cache = scratch_cache("merged");
    put(&cache, "b-2", "own");
    put(&cache, "c", "other");
    require(tx_file_write(scratch_path("merged/things/b-1"), entry, sizeof entry - 1, false,
                          NULL) == TX_OK);
    assert_true(holds(&cache, kind, "b-1", "kept"));
    const TxCacheKeys keys = tx_cache_list(&cache, kind, "b-");
    require(keys.count == 2);
    assert_string_equal(keys.items[0].text, "b-1");
    assert_string_equal(keys.items[1].text, "b-2");
    free(keys.items);
}

static void a_full_cache_drops_what_was_used_longest_ago(void **state)
{
    (void)state;
    TxCache cache = scratch_cache("full");
    cache.limit_bytes = 70;
    put(&cache, "a", "1234");
    put(&cache, "b", "1234");
    put(&cache, "c", "1234");
    backdate(scratch_path("full/things/a"), 30);
    backdate(scratch_path("full/things/b"), 20);
    backdate(scratch_path("full/things/c"), 10);
    assert_true(holds(&cache, kind, "a", "1234"));
    put(&cache, "d", "1234");
    assert_false(holds(&cache, kind, "b", "1234"));
    assert_true(holds(&cache, kind, "a", "1234") && holds(&cache, kind, "c", "1234"));
    assert_int_equal(tx_cache_put(&cache, kind, "e", &cache, 100, NULL), TX_LIMIT);
    assert_true(holds(&cache, kind, "d", "1234"));
}

static void only_temporary_files_left_long_ago_are_cleared_away(void **state)
{
    (void)state;
    const TxCache cache = scratch_cache("drafts");
    put(&cache, "a", "");
    const char *old = write_text("drafts/things/.b.1.part", "");
    const char *fresh = write_text("drafts/things/.c.1.part", "");
    backdate(scratch_path("drafts/things/.b.1.part"), 1000000);
    put(&cache, "a", "");
    assert_int_not_equal(access(old, F_OK), 0);
    assert_int_equal(access(fresh, F_OK), 0);
}

static void analysis_is_taken_from_the_cache_and_rebuilt_when_damaged(void **state)
{
    (void)state;
    const TxCacheKind analysis = {"analysis", 0};
    Attempt attempt = {.load.cache = scratch_cache("analysed")};
    TxCorpus *first = must_load(&attempt, write_noise("first.wav", 1, 2, 1));
    const TxCacheKeys keys = tx_cache_list(&attempt.load.cache, analysis, "");
    char path[PATH_MAX];
    require(keys.count == 1 &&
            tx_cache_path(&attempt.load.cache, analysis, keys.items[0].text, path));
    const char *original = scratch_path("original");
    require(link(path, original) == 0);

    const char *renamed = scratch_path("renamed.wav");
    require(rename(first->files[0].path, renamed) == 0);
    struct stat facts;
    for (int damaged = 0; damaged <= 1; damaged++) {
        if (damaged)
            damage(path, 100);
        TxCorpus *again = must_load(&attempt, renamed);
        assert_memory_equal(again->grains, first->grains,
                            first->grain_count * sizeof *first->grains);
        require(stat(path, &facts) == 0);
        assert_int_equal(facts.st_nlink, damaged ? 1 : 2);
        tx_corpus_unref(again);
    }
    damage(original, 100);
    assert_true(same_bytes(path, original));
    free(keys.items);
    tx_corpus_unref(first);
}

static void a_file_that_changes_is_analysed_again(void **state)
{
    (void)state;
    Attempt attempt = {.load.cache = scratch_cache("changing")};
    for (int tenths = 1; tenths <= 2; tenths++) {
        TxBuffer *sine = make_sine(1000, tenths / 10.0, 1, 8000);
        TxCorpus *corpus = must_load(&attempt, write_sound("changing.wav", sine));
        assert_near(corpus->grains[0].mean.scalars[TX_ENERGY], 20 * log10(tenths / 10.0 / M_SQRT2),
                    0.05);
        tx_corpus_unref(corpus);
        tx_buffer_unref(sine);
    }
}

static void a_cache_that_cannot_be_written_fails_no_load(void **state)
{
    (void)state;
    write_text("blocked", "a file where the folder should be");
    Attempt attempt = {.load.cache = scratch_cache("blocked")};
    tx_corpus_unref(must_load(&attempt, write_noise("blocked.wav", 1, 1, 1)));
    assert_int_equal(attempt.skipped_count, 0);
    assert_int_equal(tx_cache_list(&attempt.load.cache, kind, "").count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_entry_is_found_under_its_own_kind_version_and_key_alone),
        cmocka_unit_test(any_damaged_byte_or_cut_makes_an_entry_missing),
        cmocka_unit_test(an_entry_of_the_first_release_can_be_copied_in),
        cmocka_unit_test(a_full_cache_drops_what_was_used_longest_ago),
        cmocka_unit_test(only_temporary_files_left_long_ago_are_cleared_away),
        cmocka_unit_test(analysis_is_taken_from_the_cache_and_rebuilt_when_damaged),
        cmocka_unit_test(a_file_that_changes_is_analysed_again),
        cmocka_unit_test(a_cache_that_cannot_be_written_fails_no_load),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
