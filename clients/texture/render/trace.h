/* Writes a CSV row for each grain that a server plays, in order of time. */
#ifndef TEXTURE_TRACE_H
#define TEXTURE_TRACE_H

#include "control/server.h"

typedef struct Trace Trace;

/* Listens to the server, and so must outlive it. */
TxStatus trace_open(const char *path, TxServer *server, Trace **opened, TxError *error);
/* Writes what it can of the grains so far. Call it between two renders. */
void trace_flush(Trace *trace);
/* Writes the rest of the grains that began before the frame `end`, and gives the file its name. */
TxStatus trace_finish(Trace *trace, TxFrames end, TxError *error);
/* Removes the file unless it was finished. The last three accept NULL. */
void trace_free(Trace *trace);

#endif
