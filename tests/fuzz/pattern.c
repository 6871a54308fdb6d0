/* The input is a pattern, a line break and an address. With only * and ? in it, a pattern means
 * what it does to fnmatch(). The time limit of each run bounds its cost. */
#include "control/address/pattern.h"
#include "tests/fuzz/fuzz.h"

#include <fnmatch.h>

static bool is_made_of(const char *text, const char *letters)
{
    return !text[strspn(text, letters)];
}

static void check(const char *pattern, const char *address)
{
    const bool matches = tx_pattern_matches(pattern, address);
    must(!matches || tx_pattern_covers(pattern, address));
    if (strlen(pattern) < 24 && strlen(address) < 64 &&
        is_made_of(pattern, "/*?abcdefghijklmnopqrstuvwxyz") &&
        is_made_of(address, "/abcdefghijklmnopqrstuvwxyz"))
        must(matches == (fnmatch(pattern, address, FNM_PATHNAME) == 0));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = calloc(size + 1, 1);
    must(text);
    memcpy(text, bytes, size);
    char *rest = text;
    /* Blocks of their own, so that reading past the end of either is caught. */
    char *pattern = strdup(strsep(&rest, "\n"));
    char *address = strdup(rest ? rest : "/voice/main/gain");
    must(pattern && address);
    if (tx_pattern_check(pattern, NULL) == TX_OK && tx_pattern_check(address, NULL) == TX_OK &&
        !tx_is_pattern(address))
        check(pattern, address);
    free(address);
    free(pattern);
    free(text);
    return 0;
}
