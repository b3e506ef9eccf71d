/* A subcommand of `covey`. The file NAME_command.c defines covey_NAME_command, and the build lists them all. */
#pragma once

#include "base/flags.h"

typedef struct {
    covey_usage usage; /* its name is what selects it: "covey map info" */
    /* argv[0] is the command's last word. To fail after printing a result, leave the error's message empty. */
    covey_status (*run)(const covey_usage *usage, int argc, char **argv, covey_error *error);
} covey_command;

/* Ends in NULL. */
extern const covey_command *const covey_commands[];
