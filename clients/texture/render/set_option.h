/* The option --set. */
#ifndef TEXTURE_RENDER_SET_OPTION_H
#define TEXTURE_RENDER_SET_OPTION_H

#include "clients/texture/options.h"

/* Sends "ADDRESS=VALUES". An address without a leading slash lies under the voice. */
TxStatus send_setting(TxServer *server, const char *voice, const char *setting, TxError *error);
/* If --random-seed is given. */
TxStatus send_random_seed(TxServer *server, const Options *options, TxError *error);
/* Sends each --set in turn. */
TxStatus send_settings(TxServer *server, const Options *options, TxError *error);

#endif
