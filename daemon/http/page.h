/* The files of clients/web, which scripts/embed compiles into the daemon. */
#ifndef DAEMON_HTTP_PAGE_H
#define DAEMON_HTTP_PAGE_H

#include <stddef.h>

typedef struct {
    const char *name;
    const unsigned char *bytes;
    size_t size;
} PageFile;

/* Ends with one that has no name. */
extern const PageFile page_files[];

#endif
