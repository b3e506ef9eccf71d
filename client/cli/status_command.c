#include "cli/remote.h"

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    return covey_remote_run(usage, argc, argv, (covey_message){COVEY_STATUS_QUERY, .status_query.robots = true}, error);
}

const covey_command covey_status_command = {{"covey status", "", "Shows a coordinator's epoch, map and robots.",
                                             "covey status --connect tcp://127.0.0.1:7447", 0, 0},
                                            run};
