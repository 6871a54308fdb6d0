#include "tests/unit/support/support.h"

#include "os/file.h"
#include "os/path.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void expect_content(const char *path, const char *expected)
{
    char *bytes = NULL;
    size_t size = 0;
    require(tx_file_read(path, 100, &bytes, &size, NULL) == TX_OK);
    assert_string_equal(bytes, expected);
    free(bytes);
}

static void a_file_is_replaced_only_when_committed(void **state)
{
    (void)state;
    const char *path = write_text("kept", "old");
    TxAtomicFile temporary;
    require(tx_atomic_file_open(&temporary, path, NULL) == TX_OK);
    require(tx_atomic_file_write(&temporary, "half", 4, NULL) == TX_OK);
    expect_content(path, "old");
    tx_atomic_file_abandon(&temporary);
    expect_content(path, "old");
    assert_int_not_equal(access(temporary.temporary_path, F_OK), 0);

    require(tx_file_write(path, "new", 3, true, NULL) == TX_OK);
    expect_content(path, "new");
}

static void a_fifo_is_refused_without_waiting_and_never_replaced(void **state)
{
    (void)state;
    const char *path = scratch_path("fifo");
    require(mkfifo(path, 0600) == 0);
    int descriptor = -1;
    TxError error;
    assert_int_equal(tx_file_open(path, &descriptor, &error), TX_INVALID);
    assert_contains(error.text, "FIFO");
    assert_int_equal(tx_file_write(path, "x", 1, false, NULL), TX_INVALID);
}

static void a_confined_path_cannot_leave_the_media_directory(void **state)
{
    (void)state;
    const char *media = scratch_path("media");
    require(tx_make_directory(scratch_path("media-private"), NULL) == TX_OK);
    require(tx_make_directory(scratch_path("media/deep/er"), NULL) == TX_OK);
    write_text("media/deep/rain.wav", "");
    const char *outside = write_text("media-private/diary", "");
    require(symlink(outside, scratch_path("media/link")) == 0);

    TxAccess *access = tx_access_new(&media, 1, true);
    require(access);
    char found[PATH_MAX];
    assert_int_equal(tx_path_find(access, "deep/er/../rain.wav", found, NULL), TX_OK);
    assert_contains(found, "/media/deep/rain.wav");
    const char *const refused[] = {outside, "../media-private/diary", "link", "missing", ".."};
    for (size_t i = 0; i < TX_COUNT(refused); i++)
        assert_int_equal(tx_path_find(access, refused[i], found, NULL), TX_DENIED);

    access->confined = false;
    assert_int_equal(tx_path_find(access, "link", found, NULL), TX_OK);
    assert_int_equal(tx_path_find(access, "missing", found, NULL), TX_NOT_FOUND);
    free(access);
}

static void a_tilde_is_the_home_directory(void **state)
{
    (void)state;
    char path[PATH_MAX];
    setenv("HOME", "/home/someone", 1);
    require(tx_path_absolute("/base", "~/rain.wav", path, NULL) == TX_OK);
    assert_string_equal(path, "/home/someone/rain.wav");
    require(tx_path_absolute("/base", "~rain.wav", path, NULL) == TX_OK);
    assert_string_equal(path, "/base/~rain.wav");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_is_replaced_only_when_committed),
        cmocka_unit_test(a_fifo_is_refused_without_waiting_and_never_replaced),
        cmocka_unit_test(a_confined_path_cannot_leave_the_media_directory),
        cmocka_unit_test(a_tilde_is_the_home_directory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
