/* --start: the local time at which a render begins, for the config's schedule. */
#ifndef TEXTURE_RENDER_START_OPTION_H
#define TEXTURE_RENDER_START_OPTION_H

#include "base/error.h"

/* Reads "YYYY-MM-DD HH:MM[:SS]". A time that comes twice, as summer time ends, is the first. */
TxStatus read_start(const char *text, double *unix_s, TxError *error);

#endif
