#include "cli/remote.h"

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    return covey_remote_run(usage, argc, argv, (covey_message){COVEY_ORDER, .order.verb = COVEY_SAVE}, error);
}

const covey_command covey_save_command = {{"covey save", "", "Has the coordinator write its results so far.",
                                           "covey save --connect tcp://127.0.0.1:7447", 0, 0},
                                          run};
