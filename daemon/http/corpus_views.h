/* What the page draws of a corpus. All of it comes from the analysis, and none from the disk. */
#ifndef DAEMON_HTTP_CORPUS_VIEWS_H
#define DAEMON_HTTP_CORPUS_VIEWS_H

#include "daemon/http/response.h"

/* `rest` is "NAME", "NAME/points" or "NAME/levels"; docs/web.md describes each. */
Response corpus_view(const Request *request, const char *rest);

#endif
