#include "cli/remote.h"

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    return covey_remote_box(usage, argc, argv, COVEY_PRIORITISE, COVEY_CLEAR_REGIONS, error);
}

const covey_command covey_priority_command = {{"covey priority", "", "Weights the cells in a box.",
                                               "covey priority --connect tcp://127.0.0.1:7447 --box 2,0,4,3 --weight 5",
                                               0, 0},
                                              run};
