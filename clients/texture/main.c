/* texture: renders, analyses and makes sound textures, without JACK. */
#include "base/text.h"
#include "clients/texture/command.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const Command render_command;
extern const Command analyze_command;
extern const Command compare_command;
extern const Command model_command;
extern const Command bake_command;
extern const Command generate_command;

static const Command *const commands[] = {&render_command, &analyze_command, &compare_command,
                                          &model_command,  &bake_command,    &generate_command};

static int show_help(void)
{
    puts("Renders, analyses and makes sound textures. A SOURCE is a sound file or a folder.\n");
    for (size_t i = 0; i < TX_COUNT(commands); i++)
        printf("texture %s %s\n    %s\n", commands[i]->name, commands[i]->synopsis,
               commands[i]->summary);
    puts("\n'texture COMMAND --help' lists a command's options.");
    return EXIT_SUCCESS;
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int run(const Command *command, int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (asks_for_help(argv[i])) {
            printf("texture %s %s\n%s\n\n%s", command->name, command->synopsis, command->summary,
                   command->options);
            return EXIT_SUCCESS;
        }
    }
    /* Unless told, glibc soon takes even large blocks from heaps that never shrink. */
    mallopt(M_MMAP_THRESHOLD, 1 << 20);
    const int status = command->run(argc, argv);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    TxError error;
    tx_fail_errno(&error, "standard output");
    return fail_with(&error);
}

int main(int argc, char **argv)
{
    if (argc < 2)
        return fail_usage("name a command, such as: texture render rain.flac -o long.flac -d 600");
    if (asks_for_help(argv[1]) || strcmp(argv[1], "help") == 0)
        return show_help();
    if (strcmp(argv[1], "--version") == 0) {
        puts("texture " PACKAGE_VERSION);
        return EXIT_SUCCESS;
    }
    TxNearest nearest = {.word = argv[1]};
    for (size_t i = 0; i < TX_COUNT(commands); i++) {
        if (strcmp(argv[1], commands[i]->name) == 0)
            return run(commands[i], argc - 1, argv + 1);
        tx_nearest_offer(&nearest, commands[i]->name);
    }
    return fail_usage("there is no command \"%s\"; the nearest is \"%s\"", argv[1], nearest.best);
}
