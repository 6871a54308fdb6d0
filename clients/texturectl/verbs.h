/* What texturectl can be asked to do. */
#ifndef TEXTURECTL_VERBS_H
#define TEXTURECTL_VERBS_H

#include "clients/texturectl/connection.h"

typedef struct {
    Connection connection;
    bool json;
    char **words; /* those after the verb, and then NULL */
    int count;
} Request;

/* Each returns once the daemon has done it, and exits on any failure. */
void verb_load(Request *request);
void verb_play(Request *request);
void verb_stop(Request *request);
void verb_send(Request *request);

void verb_get(Request *request);
void verb_watch(Request *request);
void verb_help(Request *request);
void verb_addresses(Request *request);
void verb_status(Request *request);
void verb_staff_link(Request *request);

/* A ReplyHandler that prints a line for each reply, as the Request in `context` wants it. */
void print_line(void *context, const Reply *reply);

/* The values of /about. */
enum { ABOUT_ADDRESS, ABOUT_KIND, ABOUT_SIGNATURE, ABOUT_USAGE, ABOUT_DETAILS, ABOUT_HELP };

#endif
