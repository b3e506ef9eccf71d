#include "cli/remote.h"

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    return covey_remote_box(usage, argc, argv, COVEY_KEEP_OUT, COVEY_CLEAR_ZONES, error);
}

const covey_command covey_keep_out_command = {{"covey keep-out", "", "Bars the robots from a box.",
                                               "covey keep-out --connect tcp://127.0.0.1:7447 --box 2,0,4,3", 0, 0},
                                              run};
