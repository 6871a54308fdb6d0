#include "daemon/config/options.h"

#include "base/common.h"
#include "base/text.h"
#include "daemon/log.h"
#include "os/path.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static void *field_of(const Options *options, const Option *option)
{
    return (char *)options + option->offset;
}

static uint64_t bit_of(const Option *option)
{
    return UINT64_C(1) << (option - option_table);
}

/* Returns NULL, having offered each name to `nearest`, if there is none. */
static const Option *find_option(TxNearest *nearest, unsigned without_flags)
{
    for (const Option *option = option_table; option->name; option++) {
        if (option->flags & without_flags)
            continue;
        if (strcasecmp(option->name, nearest->word) == 0)
            return option;
        tx_nearest_offer(nearest, option->name);
    }
    return NULL;
}

static TxStatus store_switch(bool *field, const char *word, TxError *error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < TX_COUNT(words); i++) {
        if (strcasecmp(word, words[i]) == 0) {
            *field = i % 2;
            return TX_OK;
        }
    }
    return tx_fail(error, TX_INVALID, "give true or false, not \"%s\"", word);
}

static TxStatus store_integer(int64_t *field, const Option *option, const char *word,
                              TxError *error)
{
    double number = 0;
    if (!tx_parse_number(word, &number) || number != floor(number) ||
        number < (double)option->minimum || number > (double)option->maximum)
        return tx_fail(error, TX_INVALID, "give a whole number from %lld to %lld, not \"%s\"",
                       (long long)option->minimum, (long long)option->maximum, word);
    *field = (int64_t)number;
    return TX_OK;
}

static TxStatus store_text(char **field, const char *text, TxError *error)
{
    free(*field);
    *field = strdup(text);
    return *field ? TX_OK : tx_no_memory(error);
}

static TxStatus add_word(Words *words, const char *word, TxError *error)
{
    if (!TX_PUSH(*words, NULL))
        return tx_no_memory(error);
    return store_text(&words->items[words->count - 1], word, error);
}

static TxStatus store(Options *options, const Option *option, const char *word, const char *base,
                      TxError *error)
{
    TxStatus status = *word ? TX_OK : tx_fail(error, TX_INVALID, "the value is empty");
    if (status == TX_OK && option->check)
        status = option->check(word, error);
    char path[PATH_MAX];
    if (status == TX_OK && (option->flags & OPTION_PATH)) {
        status = tx_path_absolute(base, word, path, error);
        word = path;
    }
    if (status != TX_OK)
        return status;
    options->given |= bit_of(option);
    void *field = field_of(options, option);
    switch (option->kind) {
    case OPTION_SWITCH:
        return store_switch(field, word, error);
    case OPTION_INTEGER:
        return store_integer(field, option, word, error);
    case OPTION_TEXT:
        return store_text(field, word, error);
    default:
        return add_word(field, word, error);
    }
}

static TxStatus set_defaults(Options *options, TxError *error)
{
    *options = (Options){.port = 7770, .http_port = 7771, .outputs = 2, .inputs = 2};
    char path[PATH_MAX + sizeof "/recordings"];
    TxStatus status = store_text(&options->name, "textured", error);
    if (status == TX_OK && tx_default_cache_dir(path))
        status = store_text(&options->cache_dir, path, error);
    if (status == TX_OK &&
        tx_path_default("STATE_DIRECTORY", "XDG_STATE_HOME", ".local/state", path))
        status = store_text(&options->state_dir, path, error);
    if (status == TX_OK &&
        tx_path_default("STATE_DIRECTORY", "XDG_DATA_HOME", ".local/share", path)) {
        memcpy(path + strlen(path), "/recordings", sizeof "/recordings");
        status = store_text(&options->record_dir, path, error);
    }
    return status;
}

/* Takes "--name", "--name=value" or "--name value", and moves `*next` past it. */
static TxStatus parse_option(Options *options, char ***next, TxError *error)
{
    const char *argument = *(*next)++;
    const char *start = strcmp(argument, "-h") == 0 ? "help" : argument + strspn(argument, "-");
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    TxNearest nearest = {.word = name};
    const Option *option = find_option(&nearest, 0);
    if (!option)
        return tx_fail(error, TX_INVALID, "there is no option %s; the nearest is --%s", argument,
                       nearest.best);

    const char *equals = strchr(start, '=');
    const char *word = equals ? equals + 1 : "true";
    if (!equals && option->kind != OPTION_SWITCH) {
        if (!**next || strncmp(**next, "--", 2) == 0)
            return tx_fail(error, TX_INVALID, "--%s needs a value: %s", name, option->argument);
        word = *(*next)++;
    }
    options->typed |= bit_of(option);
    const TxStatus status = store(options, option, word, NULL, error);
    return status == TX_OK ? TX_OK : tx_fail(error, status, "--%s: %s", name, error->text);
}

TxStatus options_parse(Options *options, int argc, char **argv, TxError *error)
{
    TxStatus status = set_defaults(options, error);
    bool only_sources = false;
    for (char **next = argv + 1; status == TX_OK && next < argv + argc;) {
        if (only_sources || **next != '-') {
            status = add_word(&options->sources, *next++, error);
        } else if (strcmp(*next, "--") == 0) {
            only_sources = true;
            next++;
        } else {
            status = parse_option(options, &next, error);
        }
    }
    return status;
}

static void free_words(Words *words)
{
    for (size_t i = 0; i < words->count; i++)
        free(words->items[i]);
    free(words->items);
}

void options_free(Options *options)
{
    for (const Option *option = option_table; option->name; option++) {
        if (option->kind == OPTION_TEXT)
            free(*(char **)field_of(options, option));
        if (option->kind == OPTION_LIST)
            free_words(field_of(options, option));
    }
    free_words(&options->sources);
    *options = (Options){0};
}

void options_print_help(void)
{
    puts("Usage: textured [OPTION]... [SOURCE]...\n"
         "Plays endless sound textures through JACK, under OSC control.\n"
         "A SOURCE is a sound file or a folder, and plays at once as the voice \"main\".\n");
    for (const Option *option = option_table; option->name; option++) {
        char form[64];
        snprintf(form, sizeof form, "--%s %s%s", option->name,
                 option->argument ? option->argument : "", option->kind == OPTION_LIST ? " *" : "");
        printf("  %-24s %s\n", form, option->help);
    }
    puts("\n* may be given more than once. The JACK server is that of JACK_DEFAULT_SERVER.");
}

const Option *option_with_key(const char *key, TxError *error)
{
    TxNearest nearest = {.word = key};
    const Option *option = find_option(&nearest, OPTION_NO_KEY);
    if (!option)
        tx_error_set(error, "there is no key \"%s\"; the nearest is \"%s\"", key, nearest.best);
    return option;
}

TxStatus options_set(Options *options, const Option *option, const char *word, const char *base,
                     TxError *error)
{
    Options overruled = {0};
    const TxStatus status =
        store(options->typed & bit_of(option) ? &overruled : options, option, word, base, error);
    options_free(&overruled);
    return status;
}

bool options_has(const Options *options, const char *name)
{
    const Option *option = find_option(&(TxNearest){.word = name}, 0);
    return option && (options->given & bit_of(option));
}

static const size_t field_sizes[] = {
    [OPTION_SWITCH] = sizeof(bool),
    [OPTION_INTEGER] = sizeof(int64_t),
    [OPTION_TEXT] = sizeof(char *),
    [OPTION_LIST] = sizeof(Words),
};

static bool same_texts(char *const *a, char *const *b, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (a[i] && b[i] ? strcmp(a[i], b[i]) != 0 : a[i] != b[i])
            return false;
    }
    return true;
}

static bool same_fields(OptionKind kind, const void *a, const void *b)
{
    if (kind == OPTION_TEXT)
        return same_texts(a, b, 1);
    if (kind != OPTION_LIST)
        return memcmp(a, b, field_sizes[kind]) == 0;
    const Words *first = a;
    const Words *second = b;
    return first->count == second->count && same_texts(first->items, second->items, first->count);
}

void options_adopt(Options *options, Options *fresh)
{
    for (const Option *option = option_table; option->name; option++) {
        void *present = field_of(options, option);
        void *wanted = field_of(fresh, option);
        if (same_fields(option->kind, present, wanted))
            continue;
        if (!(option->flags & OPTION_RELOADS)) {
            log_warning("the new \"%s\" takes effect when the daemon next starts", option->name);
            continue;
        }
        Words largest_field;
        memcpy(&largest_field, present, field_sizes[option->kind]);
        memcpy(present, wanted, field_sizes[option->kind]);
        memcpy(wanted, &largest_field, field_sizes[option->kind]);
    }
}
