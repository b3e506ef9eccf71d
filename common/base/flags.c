#include "base/flags.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/json.h"
#include "base/log.h"

static bool has_flag(int argc, char **argv, const char *flag)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (strcmp(argv[i], flag) == 0)
            return true;
    return false;
}

static void print_option(const covey_option *option, const void *settings)
{
    int width = printf("  --%s %s", option->name, option->value ? option->value : "");
    printf("%*s%s", COVEY_MAX(28 - width, 1), "", option->help);
    for (size_t i = 0; option->choices && option->choices[i]; i++)
        printf("%s%s", i ? ", " : ": ", option->choices[i]);
    covey_buffer value = {0};
    covey_option_format(option, settings, &value);
    if (value.size && option->kind != COVEY_OPTION_SWITCH)
        printf(" (default %s)", value.data);
    putchar('\n');
    covey_buffer_release(&value);
}

static void print_help(const covey_usage *usage, const covey_option_group *groups)
{
    printf("Usage: %s%s%s [flags]\n\n%s\n\nFlags:\n", usage->name, *usage->operands ? " " : "", usage->operands,
           usage->summary);
    for (const covey_option_group *group = groups; group->options; group++)
        for (const covey_option *option = group->options; option->name; option++)
            print_option(option, group->settings);
    printf("  %-26s%s\n\nExample:\n  %s\n", "--json", "Print the result as one JSON object", usage->example);
}

/* Reads the flag at argv[*at], and moves `at` to its value if that is the next word. */
static covey_status read_flag(const covey_option_group *groups, int argc, char **argv, int *at, covey_error *error)
{
    const char *word = argv[*at] + strspn(argv[*at], "-"), *equals = strchr(word, '=');
    char name[128];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    void *settings;
    const covey_option *option = covey_option_find(groups, "flag", name, &settings, error);
    if (!option)
        return COVEY_E_INPUT;
    const char *value = equals ? equals + 1 : "true";
    if (!equals && option->kind != COVEY_OPTION_SWITCH) {
        if (*at + 1 == argc || strncmp(argv[*at + 1], "--", 2) == 0)
            return covey_reject(error, "--%s needs a value: --%s %s", option->name, option->name, option->value);
        value = argv[++*at];
    }
    covey_status status = covey_option_set(option, settings, value, error);
    if (status != COVEY_OK)
        covey_error_locate(error, "--%s", option->name);
    return status;
}

covey_status covey_flags_parse(const covey_usage *usage, const covey_option_group *groups, int argc, char **argv,
                               covey_arguments *arguments, covey_error *error)
{
    *arguments = (covey_arguments){.help = has_flag(argc, argv, "--help") || has_flag(argc, argv, "-h")};
    if (arguments->help) {
        print_help(usage, groups);
        return COVEY_OK;
    }
    bool only_operands = false;
    for (int at = 1; at < argc; at++) {
        const char *word = argv[at];
        if (only_operands || word[0] != '-' || !word[1]) {
            if (arguments->count == COVEY_MIN(usage->most, COVEY_MOST_OPERANDS))
                return covey_reject(error, "unexpected argument \"%s\"; see %s --help", word, usage->name);
            arguments->operands[arguments->count++] = word;
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
        } else if (strcmp(word, "--json") == 0) {
            arguments->json = true;
        } else {
            COVEY_TRY(read_flag(groups, argc, argv, &at, error));
        }
    }
    if (arguments->count < usage->least)
        return covey_reject(error, "%s needs %s, as in: %s", usage->name, usage->operands, usage->example);
    return COVEY_OK;
}

int covey_flags_conclude(const char *program, int argc, char **argv, covey_status status, const covey_error *error)
{
    if (status != COVEY_OK && error->message[0]) {
        covey_log("%s: %s", program, error->message);
        if (has_flag(argc, argv, "--json")) {
            cJSON *object = cJSON_CreateObject();
            covey_json_add_text(object, "error", error->message);
            covey_json_print(object);
        }
    }
    if (fflush(stdout) != 0) {
        covey_log("%s: cannot write to standard output: %s", program, strerror(errno));
        return COVEY_E_FAILED;
    }
    return (int)status;
}
