/* Runs a list of commands, a few at a time. */
#pragma once

#include "cli/child.h"

typedef struct {
    void *context;
    /* A task's program and arguments, as for covey_child_start. They need last only until the next call. */
    const char *const *(*words)(void *context, size_t task);
    void (*ended)(void *context, size_t task, int status);
    void (*output)(void *context, const char *bytes, size_t size); /* may be NULL */
    void (*tick)(void *context);                                   /* each second; may be NULL */
} covey_crew_handler;

/* Returns when all have ended. On SIGINT, SIGTERM or SIGHUP it stops those that run, waits for them, and fails. */
covey_status covey_crew_run(covey_crew_handler handler, size_t tasks, size_t at_once, covey_error *error);
