#include "control/address/pattern.h"

#include "base/common.h"
#include "base/name.h"

#include <string.h>

enum { MAX_WILDCARDS = 32, LONGEST_PART = 63 };

/* Bit n is set if the pattern so far can have matched the first n characters of the name. Keeping
 * all such places at once is what spares the matcher any backtracking. */
typedef uint64_t Places;

bool tx_is_pattern(const char *address)
{
    return strpbrk(address, "?*[{") != NULL;
}

TxStatus tx_pattern_check(const char *pattern, TxError *error)
{
    if (pattern[0] != '/')
        return tx_fail(error, TX_INVALID,
                       "an address begins with a slash, as /voice/main/gain does");
    if (strlen(pattern) >= TX_ADDRESS_SIZE)
        return tx_fail(error, TX_LIMIT, "an address has at most %d characters",
                       TX_ADDRESS_SIZE - 1);
    int wildcards = 0;
    for (const char *c = pattern; (c = strpbrk(c, "?*[{,")); c++) {
        wildcards += *c != '{';
        const char *closers = *c == '[' ? "]/" : *c == '{' ? "}/" : NULL;
        if (closers && c[strcspn(c, closers)] != closers[0])
            return tx_fail(error, TX_INVALID, "the pattern's %c has no %c", *c, closers[0]);
    }
    if (wildcards > MAX_WILDCARDS)
        return tx_fail(error, TX_LIMIT, "a pattern has at most %d wildcards and alternatives",
                       MAX_WILDCARDS);
    return TX_OK;
}

/* `set` runs up to `end`, and lists characters and ranges; a leading '!' negates it. */
static bool set_holds(const char *set, const char *end, char c)
{
    const bool negated = set < end && *set == '!';
    for (set += negated; set < end; set++) {
        const bool range = set + 2 < end && set[1] == '-';
        if (range ? c >= set[0] && c <= set[2] : c == set[0])
            return !negated;
        set += range ? 2 : 0;
    }
    return negated;
}

/* The places that the token from `token` up to `end` reaches from one place in the name. */
static Places step(const char *token, const char *end, const char *name, size_t length, size_t at)
{
    if (*token == '{') {
        Places reached = 0;
        for (const char *word = token + 1; word <= end;) {
            const size_t size = strcspn(word, ",}");
            if (at + size <= length && memcmp(word, name + at, size) == 0)
                reached |= (Places)1 << (at + size);
            word += size + 1;
        }
        return reached;
    }
    if (at == length)
        return 0;
    const bool fits =
        *token == '[' ? set_holds(token + 1, end, name[at]) : *token == '?' || *token == name[at];
    return (Places)fits << (at + 1);
}

bool tx_pattern_part_matches(const char *pattern, const char *name)
{
    const size_t length = strcspn(name, "/");
    if (length > LONGEST_PART)
        return false;
    const Places all = ~(Places)0 >> (LONGEST_PART - length);
    Places places = 1;
    for (const char *token = pattern; *token && *token != '/' && places; token++) {
        if (*token == '*') {
            places = (places | -places) & all;
            continue;
        }
        const char *closers = *token == '[' ? "]/" : *token == '{' ? "}/" : NULL;
        const char *end = closers ? token + strcspn(token, closers) : token;
        if (closers && *end != closers[0])
            return false;
        Places reached = 0;
        for (; places; places &= places - 1)
            reached |= step(token, end, name, length, (size_t)__builtin_ctzll(places));
        places = reached;
        token = end;
    }
    return places >> length & 1;
}

bool tx_pattern_is_open(const char *pattern)
{
    const char *last = strrchr(pattern, '/');
    return last && !tx_is_pattern(last);
}

static bool match(const char *pattern, const char *address, bool open)
{
    while (*pattern == '/' && *address == '/') {
        if (open && !pattern[1])
            return true;
        if (!tx_pattern_part_matches(pattern + 1, address + 1))
            return false;
        pattern = strchrnul(pattern + 1, '/');
        address = strchrnul(address + 1, '/');
    }
    if (open && strcmp(pattern, "/") == 0)
        return true;
    return !*pattern && (open || !*address);
}

bool tx_pattern_matches(const char *pattern, const char *address)
{
    return match(pattern, address, false);
}

bool tx_pattern_covers(const char *pattern, const char *address)
{
    return match(pattern, address, tx_pattern_is_open(pattern));
}
