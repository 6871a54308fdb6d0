/* texturectl: controls a running textured from the shell. */
#include "clients/texturectl/verbs.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double DEFAULT_TIMEOUT_S = 5.0;

typedef struct {
    const char *name;
    const char *synopsis;
    const char *summary;
    int fewest; /* words after the verb */
    int most;
    void (*run)(Request *request);
} Verb;

static const Verb verbs[] = {
    {"load", "CORPUS SOURCE...", "load files or folders as a corpus", 2, INT_MAX, verb_load},
    {"play", "VOICE [CORPUS [ENGINE]]", "start a voice", 1, 3, verb_play},
    {"stop", "VOICE", "fade a voice out", 1, 1, verb_stop},
    {"set", "ADDRESS VALUE...", "change a setting", 2, INT_MAX, verb_send},
    {"get", "PATTERN", "print each value under a pattern", 1, 1, verb_get},
    {"send", "ADDRESS [VALUE]...", "send any message, and print the replies", 1, INT_MAX,
     verb_send},
    {"status", "", "show the server, its corpora and its voices", 0, 0, verb_status},
    {"watch", "[PATTERN]", "print changes and meters as they come", 0, 1, verb_watch},
    {"help", "ADDRESS", "explain an address, or all under it", 1, 1, verb_help},
    {"addresses", "[PATTERN]", "list the addresses that exist now", 0, 1, verb_addresses},
    {"staff-link", "", "print the link that opens the staff's page", 0, 0, verb_staff_link},
    {0},
};

static _Noreturn void show_help(void)
{
    puts("Usage: texturectl [OPTION]... VERB ...\nControls a running textured.\n");
    for (const Verb *verb = verbs; verb->name; verb++)
        printf("  %s %-*s %s\n", verb->name, 29 - (int)strlen(verb->name), verb->synopsis,
               verb->summary);
    puts("\n  --to HOST:PORT                 the daemon (TEXTURED_TO, or else localhost:7770)\n"
         "  --json                         print JSON\n"
         "  --timeout SECONDS              how long the daemon may stay silent (5)\n"
         "  --help, --version\n\n"
         "Exit status: 0 done, 1 refused, 2 usage, 3 no answer.");
    exit(EXIT_SUCCESS);
}

/* The value of "--name=value" or "--name value", or NULL if `**next` is another option. */
static const char *value_of(const char *name, char ***next)
{
    const char *rest = strncmp(**next, name, strlen(name)) == 0 ? **next + strlen(name) : "?";
    if (*rest)
        return *rest == '=' ? rest + 1 : NULL;
    if (!*++*next)
        give_up(EXIT_USAGE, "%s needs a value", name);
    return **next;
}

static void take_option(Request *request, char ***next)
{
    const char *where = value_of("--to", next);
    const char *timeout = where ? NULL : value_of("--timeout", next);
    if (where) {
        request->connection.where = where;
    } else if (timeout) {
        char *end = NULL;
        request->connection.timeout_s = strtod(timeout, &end);
        if (*end ||
            !(request->connection.timeout_s >= 0.001 && request->connection.timeout_s <= 2000))
            give_up(EXIT_USAGE, "--timeout takes 0.001 to 2000 seconds, not \"%s\"", timeout);
    } else if (strcmp(**next, "--json") == 0) {
        request->json = true;
    } else if (strcmp(**next, "--help") == 0 || strcmp(**next, "-h") == 0) {
        show_help();
    } else if (strcmp(**next, "--version") == 0) {
        puts("texturectl " PACKAGE_VERSION);
        exit(EXIT_SUCCESS);
    } else {
        give_up(EXIT_USAGE, "there is no option %s", **next);
    }
}

/* Options may stand anywhere. Not by getopt, to which a value such as -6 would be one. */
static void gather_words(Request *request, char **argv)
{
    request->words = argv;
    bool only_words = false;
    for (char **next = argv + 1; *next; next++) {
        if (only_words || (strncmp(*next, "--", 2) != 0 && strcmp(*next, "-h") != 0))
            request->words[request->count++] = *next;
        else if (strcmp(*next, "--") == 0)
            only_words = true;
        else
            take_option(request, &next);
    }
    request->words[request->count] = NULL;
}

int main(int argc, char **argv)
{
    (void)argc;
    const char *where = getenv("TEXTURED_TO");
    Request request = {.connection = {.where = where && *where ? where : "localhost:7770",
                                      .timeout_s = DEFAULT_TIMEOUT_S,
                                      .descriptor = -1}};
    gather_words(&request, argv);
    if (request.count == 0)
        give_up(EXIT_USAGE, "name a verb, as in: texturectl load rain rain.flac");
    const char *name = *request.words++;
    if (--request.count == 0 && strcmp(name, "help") == 0)
        show_help();

    const Verb *verb = verbs;
    while (verb->name && strcmp(verb->name, name) != 0)
        verb++;
    if (!verb->name && (strcmp(name, "quit") == 0 || strcmp(name, "reset") == 0))
        give_up(EXIT_USAGE, "there is no verb \"%s\"; use: texturectl send /%s", name, name);
    if (!verb->name)
        give_up(EXIT_USAGE, "there is no verb \"%s\"", name);
    if (request.count < verb->fewest || request.count > verb->most)
        give_up(EXIT_USAGE, "usage: texturectl %s %s", verb->name, verb->synopsis);
    if (verb->run == verb_send && request.words[0] && *request.words[0] != '/')
        give_up(EXIT_USAGE, "an address starts with a slash, as /voice/main/gain does");
    verb->run(&request);
    if (fflush(stdout) != 0 || ferror(stdout))
        give_up(EXIT_FAILURE, "cannot write to standard output");
    return EXIT_SUCCESS;
}
