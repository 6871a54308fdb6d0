/* The sound files in --record-dir, listed and downloaded. Links are not followed. */
#ifndef DAEMON_HTTP_TRANSFER_RECORDINGS_H
#define DAEMON_HTTP_TRANSFER_RECORDINGS_H

#include "daemon/http/response.h"

Response recordings_list(const Request *request);
Response recording_download(const Request *request, const char *name);

#endif
