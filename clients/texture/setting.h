/* The option --set. */
#ifndef TEXTURE_SETTING_H
#define TEXTURE_SETTING_H

#include "base/error.h"

/* Sends "ADDRESS=VALUES". An address without a leading slash lies under the voice. */
TxStatus send_setting(TxServer *server, const char *voice, const char *setting, TxError *error);

#endif
