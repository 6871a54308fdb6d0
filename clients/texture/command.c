#include "clients/texture/command.h"

#include "base/text.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static volatile sig_atomic_t interrupt_seen;

static void clear_line(void)
{
    if (isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
}

__attribute__((format(printf, 1, 0))) static void say_list(const char *format, va_list arguments)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    tx_text_make_plain(text);
    clear_line();
    fprintf(stderr, "texture: %s\n", text);
}

void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_list(format, arguments);
    va_end(arguments);
}

int fail_with(const TxError *error)
{
    say("%s", error->text);
    return EXIT_FAILURE;
}

int fail_usage(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_list(format, arguments);
    va_end(arguments);
    fputs("Try 'texture --help'.\n", stderr);
    return EXIT_USAGE;
}

int next_option(int argc, char **argv, const char *letters, const struct option *options)
{
    char quiet[32];
    snprintf(quiet, sizeof quiet, ":%s", letters);
    const int option = getopt_long(argc, argv, quiet, options, NULL);
    if (option == ':')
        exit(fail_usage("%s needs a value", argv[optind - 1]));
    if (option == '?' && optopt > ' ' && optopt <= '~' && strncmp(argv[optind - 1], "--", 2) != 0)
        exit(fail_usage("%s has no option -%c", argv[0], optopt));
    if (option == '?')
        exit(fail_usage("%s has no option %s", argv[0], argv[optind - 1]));
    return option;
}

double number_option(const char *name, const char *word, double minimum, double maximum)
{
    double number = 0;
    if (!tx_parse_number(word, &number) || number < minimum || number > maximum)
        exit(fail_usage("%s takes a number from %.10g to %.10g, not \"%s\"", name, minimum, maximum,
                        word));
    return number;
}

int64_t integer_option(const char *name, const char *word, int64_t minimum, int64_t maximum)
{
    const double number = number_option(name, word, (double)minimum, (double)maximum);
    if (number != floor(number))
        exit(fail_usage("%s takes a whole number, not \"%s\"", name, word));
    return (int64_t)number;
}

TxCache cache_in(const char *directory)
{
    TxCache cache = {0};
    const bool found = directory ? tx_path_absolute(NULL, directory, cache.directory, NULL) == TX_OK
                                 : tx_default_cache_dir(cache.directory);
    if (!found)
        cache.directory[0] = '\0';
    return cache;
}

void show_progress(const char *what, double share)
{
    static int shown = -1;
    const int percent = (int)(100 * share);
    if (percent == shown)
        return;
    shown = percent;
    clear_line();
    if (share < 1 && isatty(STDERR_FILENO))
        fprintf(stderr, "%s %3d%%", what, percent);
}

static void note_interrupt(int number)
{
    interrupt_seen = number;
}

void catch_interrupts(void)
{
    /* A second signal ends the program at once. */
    const struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    signal(SIGXFSZ, SIG_IGN);
}

bool interrupted(void)
{
    return interrupt_seen != 0;
}
