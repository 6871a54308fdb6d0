/* OSC 1.0 address patterns, matched in time proportional to the pattern times the address. */
#ifndef TX_CONTROL_ADDRESS_PATTERN_H
#define TX_CONTROL_ADDRESS_PATTERN_H

#include "base/error.h"

/* Whether the address holds any of ? * [ {. */
bool tx_is_pattern(const char *address);
/* Refuses a pattern that is too long, lacks its leading slash or leaves a bracket open. */
TxStatus tx_pattern_check(const char *pattern, TxError *error);

/* Matches one part of each: up to the next slash, or the end. */
bool tx_pattern_part_matches(const char *pattern, const char *name);
/* Matches as OSC 1.0 says: no wildcard crosses a slash. */
bool tx_pattern_matches(const char *pattern, const char *address);
/* Also takes in all that lies below a match, if the pattern ends in a plain word or a slash. So
 * "/voice/bed" covers that whole voice, and "/" covers everything. */
bool tx_pattern_covers(const char *pattern, const char *address);
/* Whether it ends that way. */
bool tx_pattern_is_open(const char *pattern);

#endif
