/* What a render that succeeds still says, because the user is unlikely to have meant it. */
#ifndef TEXTURE_RENDER_WARNINGS_H
#define TEXTURE_RENDER_WARNINGS_H

#include "clients/texture/options.h"

/* Names each --set for an engine other than the one that plays. */
void tell_idle_settings(TxServer *server, const Options *options);
/* Says so if the limiter had much to do. */
void tell_limiting(TxServer *server);
/* Says that the output is silent, and what each voice is doing. */
void tell_silence(TxServer *server, const Options *options);

#endif
