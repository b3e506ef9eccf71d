/* Command lines, read against option tables. */
#pragma once

#include "base/options.h"

typedef struct {
    const char *name;     /* as typed: "covey map info" */
    const char *operands; /* "FILE", or "" */
    const char *summary;  /* one sentence */
    const char *example;  /* one whole command */
    size_t least, most;   /* how many operands */
} covey_usage;

enum {
    COVEY_MOST_OPERANDS = 1024
};

/* What is on a command line besides the settings. Borrows from argv. */
typedef struct {
    const char *operands[COVEY_MOST_OPERANDS];
    size_t count;
    bool json; /* --json, which every command takes */
    bool help; /* --help was given and has been answered: the command has nothing left to do */
} covey_arguments;

/* Reads `--name value`, `--name=value` and operands from argv[1..]. Help shows the structs' values as defaults. */
covey_status covey_flags_parse(const covey_usage *usage, const covey_option_group *groups, int argc, char **argv,
                               covey_arguments *arguments, covey_error *error);

/* Prints a failure on standard error and, if argv has --json, as {"error": ...} on standard output too.
 * Returns the exit status. */
int covey_flags_conclude(const char *program, int argc, char **argv, covey_status status, const covey_error *error);
