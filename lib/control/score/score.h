/* A score is text with one message a line: TIME ADDRESS VALUE...
 * A line with only a time marks the end, for a loop. "version 1" may come first. */
#ifndef TX_CONTROL_SCORE_SCORE_H
#define TX_CONTROL_SCORE_SCORE_H

#include "base/array.h"
#include "control/address/table.h"

enum { TX_SCORE_VERSION = 1, TX_MAX_SCORE_LINES = 200000 };

typedef struct {
    double time_s;
    size_t line;
    TxMessage *message;
    TxValue *beside; /* the same values, but with a path for each file found beside the score */
} TxCue;

/* Starts zeroed. */
typedef struct {
    TX_ARRAY(TxCue) cues; /* in order of time, and then of line */
    double length_s;
} TxScore;

/* Each fails with "NAME:LINE: ...". Clear the score afterwards in any case. */

/* Reads text, which it changes. */
TxStatus tx_score_parse(char *text, const char *name, TxScore *score, TxError *error);
/* Reads a file, and so waits on the disk. */
TxStatus tx_score_read(const char *path, TxScore *score, TxError *error);
/* Checks each message against the table, and settles where its paths lead. Any thread. */
TxStatus tx_score_check(TxScore *score, TxServer *server, const char *name, TxError *error);

void tx_score_clear(TxScore *score);

#endif
