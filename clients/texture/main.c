/* texture: renders, analyses and makes sound textures, without JACK. */
#include "base/text.h"
#include "clients/texture/command.h"
#include "os/system.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const Command render_command;
extern const Command analyze_command;
extern const Command split_command;
extern const Command fill_command;
extern const Command compare_command;
extern const Command model_command;
extern const Command bake_command;
extern const Command generate_command;

static const Command *const commands[] = {&render_command, &analyze_command, &split_command,
                                          &fill_command,   &compare_command, &model_command,
                                          &bake_command,   &generate_command};

static int show_help(void)
{
    puts("Renders, analyses and makes sound textures. A SOURCE is a sound file or a folder.\n");
    for (size_t i = 0; i < TX_COUNT(commands); i++)
        printf("texture %s %s\n    %s\n", commands[i]->name, commands[i]->synopsis,
               commands[i]->summary);
    puts("\n'texture COMMAND --help' lists a command's options.");
    return EXIT_SUCCESS;
}

static int show_command_help(const Command *command)
{
    printf("texture %s %s\n%s\n\n", command->name, command->synopsis, command->summary);
    print_options(command->options);
    return EXIT_SUCCESS;
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int run(const Command *command, int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (asks_for_help(argv[i]))
            return show_command_help(command);
    tx_heap_fix_thresholds(TX_HEAP_SPARE_BYTES);
    Options options;
    TxError error;
    const int status = read_options(argc, argv, command->options, &options, &error) == TX_OK
                           ? command->run(&options)
                           : fail_usage("%s", error.text);
    free_options(&options);
    if (status == EXIT_USAGE)
        fprintf(stderr, "Try 'texture %s --help'.\n", command->name);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    tx_fail_errno(&error, "standard output");
    return fail_with(&error);
}

static const Command *command_named(const char *name)
{
    for (size_t i = 0; i < TX_COUNT(commands); i++)
        if (strcmp(name, commands[i]->name) == 0)
            return commands[i];
    return NULL;
}

/* `word` is what stood in the command's place, or NULL. */
static int fail_for_want_of_command(const char *word)
{
    if (!word || word[0] == '-' || strpbrk(word, "./")) {
        say("name a command first, such as: texture render rain.flac -o long.flac -d 600");
    } else {
        TxNearest nearest = {.word = word};
        for (size_t i = 0; i < TX_COUNT(commands); i++)
            tx_nearest_offer(&nearest, commands[i]->name);
        say("there is no command \"%s\"; the nearest is \"%s\"", word, nearest.best);
    }
    fputs("Try 'texture --help'.\n", stderr);
    return EXIT_USAGE;
}

int main(int argc, char **argv)
{
    if (argc < 2)
        return fail_for_want_of_command(NULL);
    if (asks_for_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        const Command *topic = argc > 2 ? command_named(argv[2]) : NULL;
        return topic ? show_command_help(topic) : show_help();
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("texture " PACKAGE_VERSION);
        return EXIT_SUCCESS;
    }
    const Command *command = command_named(argv[1]);
    return command ? run(command, argc - 1, argv + 1) : fail_for_want_of_command(argv[1]);
}
