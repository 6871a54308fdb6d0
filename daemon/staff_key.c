#include "daemon/staff_key.h"

#include "daemon/log.h"
#include "os/file.h"
#include "os/path.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { RANDOM_BYTES = 20, SHORTEST_KEY = 22 };

bool staff_key_matches(const StaffKey *key, const char *text)
{
    char given[sizeof key->text] = {0};
    memcpy(given, text, strnlen(text, sizeof given));
    volatile unsigned char difference = 0;
    for (size_t i = 0; i < sizeof given; i++)
        difference |= (unsigned char)(given[i] ^ key->text[i]);
    return difference == 0 && *text;
}

static TxStatus read_key(const char *path, StaffKey *key, TxError *error)
{
    static const char letters[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    char *text = NULL;
    const TxStatus status = tx_text_read(path, &text, error);
    if (status != TX_OK)
        return status;
    const size_t length = strspn(text, letters);
    const bool fits = length >= SHORTEST_KEY && length < sizeof key->text &&
                      !text[length + strspn(text + length, " \t\n")];
    if (fits)
        memcpy(memset(key->text, 0, sizeof key->text), text, length);
    free(text);
    return fits ? TX_OK
                : tx_fail(error, TX_INVALID,
                          "%s: a key is %d to %zu letters, digits, - or _; remove the file to have "
                          "one made",
                          path, SHORTEST_KEY, sizeof key->text - 1);
}

static TxStatus make_key_file(const char *path, TxError *error)
{
    unsigned char bytes[RANDOM_BYTES];
    char text[2 * RANDOM_BYTES + 1];
    if (getentropy(bytes, sizeof bytes) != 0)
        return tx_fail_errno(error, "random numbers for a key");
    for (size_t i = 0; i < sizeof bytes; i++)
        snprintf(text + 2 * i, 3, "%02x", bytes[i]);
    text[sizeof text - 1] = '\n';

    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s", path);
    TxAtomicFile file = {.descriptor = -1};
    TxStatus status = tx_make_directory(dirname(folder), error);
    if (status == TX_OK)
        status = tx_atomic_file_open(&file, path, error);
    if (status == TX_OK && fchmod(file.descriptor, S_IRUSR | S_IWUSR) != 0)
        status = tx_fail_errno(error, path);
    if (status == TX_OK)
        status = tx_atomic_file_write(&file, text, sizeof text, error);
    if (status == TX_OK)
        status = tx_atomic_file_commit(&file, true, error);
    tx_atomic_file_abandon(&file);
    if (status == TX_OK)
        log_info("made a key for the staff in %s; `texturectl staff-link` prints their link", path);
    return status;
}

TxStatus staff_key_load(const char *name, const char *config_folder, const char *state_dir,
                        StaffKey *key, TxError *error)
{
    const char *const folders[] = {config_folder, state_dir};
    const size_t count = state_dir ? 2 : 1;
    char paths[2][PATH_MAX];
    TxStatus status = TX_OK;
    for (size_t i = 0; i < count; i++) {
        status = tx_path_absolute(folders[i], name, paths[i], error);
        if (status == TX_OK)
            status = read_key(paths[i], key, error);
        if (status != TX_NOT_FOUND)
            return status;
    }
    for (size_t i = 0; i < count; i++)
        if ((status = make_key_file(paths[i], error)) == TX_OK)
            return read_key(paths[i], key, error);
    return status;
}
