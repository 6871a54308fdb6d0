/* The events of a corpus: where they lie, and the sound of one. Both wait until the corpus has been
 * taken apart, and start that if no voice has. */
#ifndef DAEMON_HTTP_TRANSFER_EVENT_VIEWS_H
#define DAEMON_HTTP_TRANSFER_EVENT_VIEWS_H

#include "daemon/http/response.h"

/* `rest` is "CORPUS" for the first, and "CORPUS/INDEX" for the second. */
Response events_list(const Request *request, const char *rest);
Response event_sound(const Request *request, const char *rest);

#endif
