/* The covey program: finds the subcommand and runs it. */
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "cli/command.h"

/* A command's name, without "covey ". */
static const char *words_of(const covey_command *command)
{
    return strchr(command->usage.name, ' ') + 1;
}

static bool in_family(const covey_command *command, const char *family)
{
    const char *words = words_of(command);
    return strncmp(words, family, strlen(family)) == 0 && words[strlen(family)] == ' ';
}

static bool is_family(const char *word)
{
    for (size_t i = 0; covey_commands[i]; i++)
        if (in_family(covey_commands[i], word))
            return true;
    return false;
}

static void list_commands(FILE *stream, const char *family)
{
    fputs("Covey plans exploration for teams of robots.\n\nUsage: covey COMMAND [flags]\n\nCommands:\n", stream);
    for (size_t i = 0; covey_commands[i]; i++)
        if (!family || in_family(covey_commands[i], family))
            fprintf(stream, "  %-16s%s\n", words_of(covey_commands[i]), covey_commands[i]->usage.summary);
    fputs("\nEvery command has --help.\n\nExample:\n  covey run --world rooms --robots 4\n", stream);
}

static const covey_command *find_command(const char *words, covey_error *error)
{
    COVEY_ARRAY(const char *) names = {0};
    for (size_t i = 0; covey_commands[i]; i++)
        COVEY_PUSH(names, words_of(covey_commands[i]));
    COVEY_PUSH(names, NULL);
    int choice = covey_text_choose("command", words, names.items, error);
    free(names.items);
    return choice < 0 ? NULL : covey_commands[choice];
}

static covey_status dispatch(int argc, char **argv, covey_error *error)
{
    const char *family = argc > 1 && is_family(argv[1]) ? argv[1] : NULL;
    int last = family ? 2 : 1;
    if (argc <= last || !argv[last]) {
        list_commands(stderr, family);
        return COVEY_E_INPUT;
    }
    if (!strcmp(argv[last], "--help") || !strcmp(argv[last], "-h") || !strcmp(argv[last], "help")) {
        list_commands(stdout, family);
        return COVEY_OK;
    }
    if (!strcmp(argv[last], "--version")) {
        puts("covey " COVEY_VERSION);
        return COVEY_OK;
    }
    char words[128];
    snprintf(words, sizeof words, "%s%s%s", family ? family : "", family ? " " : "", argv[last]);
    const covey_command *command = find_command(words, error);
    return command ? command->run(&command->usage, argc - last, argv + last, error) : COVEY_E_INPUT;
}

int main(int argc, char **argv)
{
    covey_error error = {""};
    signal(SIGPIPE, SIG_IGN);
    return covey_flags_conclude("covey", argc, argv, dispatch(argc, argv, &error), &error);
}
