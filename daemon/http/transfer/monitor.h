/* Listen: the outputs, folded to stereo, as a WAV stream. The audio thread only fills one ring,
 * whatever the number of listeners and however slow they are. */
#ifndef DAEMON_HTTP_TRANSFER_MONITOR_H
#define DAEMON_HTTP_TRANSFER_MONITOR_H

#include "daemon/http/response.h"

extern const Service monitor_service;

Response monitor_listen(const Request *request);

#endif
