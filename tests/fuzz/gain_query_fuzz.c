/* The QUERY.json of `covey gain`. Its reader is private to the command, and so is compiled in here. */
#include <sys/mman.h>
#include <unistd.h>

#include "cli/gain_command.c" /* NOLINT(bugprone-suspicious-include): see above */
#include "cli/open_map.c"     /* NOLINT(bugprone-suspicious-include): the command needs it */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    int file = memfd_create("query", 0);
    assert(file >= 0 && write(file, bytes, size) == (ssize_t)size);
    char *path = covey_format("/proc/self/fd/%d", file);
    covey_arena arena = {0};
    covey_gain_query query = {0};
    covey_error error;
    if (read_query(path, &arena, &query, &error) == COVEY_OK)
        COVEY_EACH (action, query.actions)
            for (const covey_pose *pose = action->poses; pose < action->poses + action->count; pose++)
                assert(isfinite(pose->x + pose->y + pose->z + pose->yaw));
    covey_arena_release(&arena);
    free(path);
    close(file);
    return 0;
}
