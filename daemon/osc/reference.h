/* The manual's OSC reference, docs/osc.md, made from the table of addresses. */
#ifndef DAEMON_OSC_REFERENCE_H
#define DAEMON_OSC_REFERENCE_H

#include "textured.h"

/* As Markdown, on standard output. */
void reference_print(const TxServer *server);

#endif
