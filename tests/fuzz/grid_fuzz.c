/* A trial's grid. Each value that is taken must become one flag, or the mission file's absolute path. */
#include "fuzz/fuzz.h"
#include "trial/grid.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    covey_trial_grid grid;
    covey_error error;
    if (covey_trial_grid_parse(bytes, size, "/dev/null/input", &grid, &error) == COVEY_OK) {
        assert(grid.runs.count && grid.runs.count <= COVEY_MOST_RUNS);
        COVEY_EACH (choice, grid.choices)
            assert((*choice)->word[0] == '-' || (*choice)->word[0] == '/');
        free(covey_run_describe(grid.runs.items));
    }
    covey_trial_grid_release(&grid);
    return 0;
}
