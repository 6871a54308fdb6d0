#include "clients/texture/command.h"

#include "base/text.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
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

void say_notice(void *context, const char *text)
{
    (void)context;
    say("%s", text);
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
    return EXIT_USAGE;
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
