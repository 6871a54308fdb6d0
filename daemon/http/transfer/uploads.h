/* What the page puts into --upload-dir: people's files, and generated sounds. Each answers with
 * the path of the file. */
#ifndef DAEMON_HTTP_TRANSFER_UPLOADS_H
#define DAEMON_HTTP_TRANSFER_UPLOADS_H

#include "daemon/http/response.h"

Response upload_limit(const Request *request);
/* Stores the request's body under a name like `name`, which may have folders. */
Response upload_receive(const Request *request, const char *name);
/* Makes a texture of that kind, unless it is there already. */
Response upload_generate(const Request *request, const char *kind);

#endif
