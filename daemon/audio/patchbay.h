/* Keeps our ports connected: as the options ask, and as the user has patched them since, across
 * JACK's restarts. It calls JACK, and so belongs to the client's thread. */
#ifndef DAEMON_AUDIO_PATCHBAY_H
#define DAEMON_AUDIO_PATCHBAY_H

#include "daemon/audio/connect_option.h"
#include "daemon/audio/device.h"

typedef struct Patchbay Patchbay;

/* `server_gone` turns true when what JACK says can no longer be believed. `device` is that of
 * --device, or NULL. Returns NULL when out of memory. */
Patchbay *patchbay_new(Process *process, const atomic_bool *server_gone, const char *device);
void patchbay_free(Patchbay *patchbay);

/* Replaces what the options ask for, and undoes what they no longer do. */
void patchbay_rewire(Patchbay *patchbay, const Wiring *wiring);
/* A new client has opened, and all that the last one had is wanted again. */
void patchbay_restart(Patchbay *patchbay);
/* Makes the connections that it can, and learns those that others have made or undone. Call it
 * after the graph has changed, and again shortly for as long as it returns true. */
bool patchbay_survey(Patchbay *patchbay, bool port_went);
/* The device for the outputs, as of the last survey. */
const Device *patchbay_device(const Patchbay *patchbay);

#endif
