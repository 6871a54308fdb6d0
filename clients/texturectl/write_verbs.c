/* The verbs that change something. */
#include "clients/texturectl/print.h"
#include "clients/texturectl/verbs.h"
#include "io/source_search.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ADDRESS_SIZE = 512, SIGNATURE_SIZE = 32, DETAILS_SIZE = 128 };

/* Such as "/voice/NAME/play". */
static const char *address_of(char address[ADDRESS_SIZE], const char *kind, const char *name,
                              const char *leaf)
{
    if (!*name || strchr(name, '/'))
        give_up(EXIT_USAGE, "\"%s\" is not the name of a %s, such as \"main\"", name, kind);
    snprintf(address, ADDRESS_SIZE, "/%s/%s/%s", kind, name, leaf);
    return address;
}

/* A daemon on this machine has another working directory. What is not here is left as it is, for
 * the daemon to look for in its media directories. */
static void add_path(lo_message message, const Connection *connection, const char *word)
{
    char directory[PATH_MAX];
    char path[2 * PATH_MAX];
    if (connection->local && *word != '/' && getcwd(directory, PATH_MAX)) {
        snprintf(path, sizeof path, "%s/%s", strcmp(directory, "/") ? directory : "", word);
        word = tx_source_exists(path) ? path : word;
    }
    lo_message_add_string(message, word);
}

/* Whatever is not plainly a number goes as text, for the daemon to read or refuse. */
static void add_word(lo_message message, const char *word)
{
    char *end = NULL;
    const double number = strtod(word, &end);
    if (end == word || *end || word[strspn(word, "0123456789+-.eE")] || !isfinite(number))
        lo_message_add_string(message, word);
    else if (!strpbrk(word, ".eE") && fabs(number) <= INT32_MAX)
        lo_message_add_int32(message, (int32_t)number);
    else
        lo_message_add_double(message, number);
}

/* What /help says of an address. */
typedef struct {
    char signature[SIGNATURE_SIZE];
    char details[DETAILS_SIZE];
} About;

static void hear_about(void *context, const Reply *reply)
{
    About *about = context;
    if (strcmp(reply->address, "/about") != 0 || *about->signature)
        return;
    snprintf(about->signature, SIGNATURE_SIZE, "%s", reply_text(reply, ABOUT_SIGNATURE));
    snprintf(about->details, DETAILS_SIZE, "%s", reply_text(reply, ABOUT_DETAILS));
}

/* The daemon clamps in silence, as a fader needs. A typed number is more likely in the wrong unit.
 * The details of an address with a range begin "LOW to HIGH UNIT;". */
static void remark_if_clamped(const About *about, const char *word)
{
    char *end = NULL;
    const double low = strtod(about->details, &end);
    if (strncmp(end, " to ", 4) != 0)
        return;
    const double high = strtod(end + 4, NULL);
    const double number = strtod(word, &end);
    if (end == word || *end || (number >= low && number <= high))
        return;
    char text[2 * DETAILS_SIZE];
    snprintf(text, sizeof text, "it runs from %.*s, so %g counts as %g",
             (int)strcspn(about->details, ";"), about->details, number, number < low ? low : high);
    print_remark(text);
}

/* The letter of the next value, or 'a'. After a '|' the letters repeat. */
static char next_letter(const char *signature, const char **next)
{
    if (!**next && strchr(signature, '|'))
        *next = strchr(signature, '|');
    *next += strspn(*next, "|?");
    return **next ? *(*next)++ : 'a';
}

static void hear_progress(void *context, const Reply *reply)
{
    print_progress(context, reply_number(reply, 0));
}

void verb_load(Request *request)
{
    Connection *connection = &request->connection;
    char address[ADDRESS_SIZE];
    connection_send_text(connection, "/subscribe",
                         address_of(address, "corpus", request->words[0], "progress"));
    connection_finish(connection, NULL, NULL,
                      true); /* if there is no room for us, the load goes unwatched */
    lo_message message = lo_message_new();
    for (int i = 1; i < request->count; i++)
        add_path(message, connection, request->words[i]);
    connection_send(connection, address_of(address, "corpus", request->words[0], "load"), message);
    connection_finish(connection, hear_progress, "loading", false);
    print_progress(NULL, 0);
}

static void set_play(Request *request, int value)
{
    char address[ADDRESS_SIZE];
    address_of(address, "voice", request->words[0], "play");
    lo_message message = lo_message_new();
    lo_message_add_int32(message, value);
    connection_send(&request->connection, address, message);
    connection_finish(&request->connection, NULL, NULL, false);
}

static void hear_existence(void *context, const Reply *reply)
{
    bool *exists = context;
    *exists |= strcmp(reply->address, "/fail") != 0;
}

static bool exists(Connection *connection, const char *kind, const char *name, const char *leaf)
{
    char address[ADDRESS_SIZE];
    bool found = false;
    connection_send_text(connection, "/get", address_of(address, kind, name, leaf));
    connection_finish(connection, hear_existence, &found, true);
    return found;
}

void verb_play(Request *request)
{
    static const char *const settings[] = {NULL, "corpus", "engine"};
    char address[ADDRESS_SIZE];
    /* The engine goes first, being the likelier to be refused. */
    for (int i = request->count - 1; i > 0; i--) {
        connection_send_text(&request->connection,
                             address_of(address, "voice", request->words[0], settings[i]),
                             request->words[i]);
        connection_finish(&request->connection, NULL, NULL, false);
    }
    set_play(request, 1);
    if (request->count > 1 &&
        !exists(&request->connection, "corpus", request->words[1], "progress"))
        print_remark("there is no such corpus yet; the voice starts when it has been loaded");
}

/* To set anything on a mistyped name would make a voice of it. */
void verb_stop(Request *request)
{
    if (!exists(&request->connection, "voice", request->words[0], "play"))
        give_up(EXIT_REFUSED, "there is no voice \"%s\"; 'texturectl status' lists them",
                request->words[0]);
    set_play(request, 0);
}

void verb_send(Request *request)
{
    Connection *connection = &request->connection;
    const char *address = request->words[0];
    About about = {"", ""};
    if (request->count > 1) {
        connection_send_text(connection, "/help", address);
        connection_finish(connection, hear_about, &about, true);
    }
    lo_message message = lo_message_new();
    const char *next = about.signature;
    for (int i = 1; i < request->count; i++) {
        const char letter = next_letter(about.signature, &next);
        if (letter == 'p')
            add_path(message, connection, request->words[i]);
        else if (letter == 's' || letter == 'n')
            lo_message_add_string(message, request->words[i]);
        else
            add_word(message, request->words[i]);
    }
    connection_send(connection, address, message);
    connection_finish(connection, print_line, request, false);
    if (*about.signature == 'f' || *about.signature == 'i')
        remark_if_clamped(&about, request->words[1]);
}
