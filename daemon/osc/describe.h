/* An address's declaration in words, for /help and the reference page. */
#ifndef DAEMON_OSC_DESCRIBE_H
#define DAEMON_OSC_DESCRIBE_H

#include "base/param.h"

enum { DESCRIPTION_SIZE = 512 };

typedef struct {
    const char *kind;               /* "setting", "command" or "report" */
    const char *signature;          /* as in TxParam, for every kind */
    char usage[DESCRIPTION_SIZE];   /* such as "NUMBER [SECONDS]" */
    char details[DESCRIPTION_SIZE]; /* such as "-120 to 24 dB; default 0" */
} Description;

Description describe(const TxParam *param);

#endif
