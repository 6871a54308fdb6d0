/* The sounds that the page offers to load. */
#ifndef DAEMON_HTTP_MEDIA_H
#define DAEMON_HTTP_MEDIA_H

#include "daemon/http/response.h"

/* Lists the sound files under each media directory. It shows everyone what other hosts may read,
 * and no more. */
Response media_list(const Request *request);

#endif
