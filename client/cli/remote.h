/* What the commands that talk to a running coordinator share. */
#pragma once

#include "cli/command.h"
#include "wire/connection.h"

/* Sends a StatusQuery or a Command, and prints the report that comes back. */
covey_status covey_remote_ask(const covey_connection_settings *connection, const covey_message *question, bool json,
                              covey_error *error);

/* The whole of a command that has no flags but those of the connection. */
covey_status covey_remote_run(const covey_usage *usage, int argc, char **argv, covey_message question,
                              covey_error *error);

/* The whole of a command that adds a box, with a weight if `add` is COVEY_PRIORITISE, or clears them all. */
covey_status covey_remote_box(const covey_usage *usage, int argc, char **argv, covey_verb add, covey_verb clear,
                              covey_error *error);
