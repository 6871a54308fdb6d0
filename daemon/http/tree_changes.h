/* Notices when the tree of addresses changes shape: when a voice, a corpus, a region or another
 * owner of addresses comes or goes. */
#ifndef DAEMON_HTTP_TREE_CHANGES_H
#define DAEMON_HTTP_TREE_CHANGES_H

#include "base/array.h"
#include "control/server.h"

/* Of one line of the table, the tree lists so many addresses at most. Only the regions of a corpus
 * of very many files come to more, and those can still be asked for one by one. */
enum { MAX_LISTED = 2048 };

typedef void PathNews(void *context, const char *command, const char *path);

/* Brings `known`, the owners' paths in order, up to date. If it was not, tells of each PATH_REMOVED
 * and PATH_ADDED, unless they are very many, and then of one PATH_CHANGED that covers them all. */
void owners_survey(TxStrings *known, TxServer *server, PathNews *tell, void *context);

/* Where in an address of the table, such as "/voice/V/gain", the slash before the first name lies
 * at or after `from`; or NULL. */
char *template_next_name(char *from);

#endif
