#include "cli/remote.h"

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    return covey_remote_run(usage, argc, argv, (covey_message){COVEY_ORDER, .order.verb = COVEY_STOP}, error);
}

const covey_command covey_stop_command = {
    {"covey stop", "", "Ends the mission where the robots stand.", "covey stop --connect tcp://127.0.0.1:7447", 0, 0},
    run};
