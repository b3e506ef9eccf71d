/* Stands in for libFuzzer: runs a target once on each file named, and ignores libFuzzer's flags. */
#include <stdio.h>

#include "base/file.h"
#include "base/memory.h"
#include "fuzz/fuzz.h"

static covey_status replay(const char *path, covey_error *error)
{
    covey_buffer content = {0};
    COVEY_TRY(covey_file_read(path, 16 * COVEY_MIB, &content, error));
    /* A copy with no room to spare lets a sanitizer see a read past the end. */
    uint8_t *bytes = covey_copy(content.data, content.size, 1);
    fprintf(stderr, "%s\n", path);
    LLVMFuzzerTestOneInput(bytes, content.size);
    free(bytes);
    covey_buffer_release(&content);
    return COVEY_OK;
}

int main(int argc, char **argv)
{
    covey_error error = {"no input; put some in tests/fuzz/corpus/NAME"};
    covey_status status = COVEY_E_INPUT;
    for (int i = 1; i < argc; i++)
        if (argv[i][0] != '-' && (status = replay(argv[i], &error)) != COVEY_OK)
            break;
    if (status != COVEY_OK)
        fprintf(stderr, "%s\n", error.message);
    return status;
}
