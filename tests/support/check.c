#include "support/check.h"

#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

#include "base/file.h"

enum {
    TIMEOUT_SECONDS = 300,
    MOST_PATHS = 16
};

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *position)
{
    (void)status, (void)type, (void)position;
    return remove(path);
}

int covey_test_run(const char *name, const TTest *const *tests)
{
    char scratch[] = "/tmp/covey-test-XXXXXX";
    if (!mkdtemp(scratch) || chdir(scratch) != 0)
        return EXIT_FAILURE;
    TCase *all = tcase_create("all");
    tcase_set_timeout(all, TIMEOUT_SECONDS);
    for (; *tests; tests++)
        tcase_add_test(all, *tests);
    Suite *suite = suite_create(basename(name));
    suite_add_tcase(suite, all);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

const char *covey_test_reference(const char *name)
{
    static char paths[MOST_PATHS][1024];
    static size_t next;
    char *path = paths[next++ % MOST_PATHS];
    snprintf(path, sizeof paths[0], "%s/tests/reference/%s", COVEY_SOURCE_DIR, name);
    return path;
}

const char *covey_test_file(const char *name, const char *text)
{
    covey_error error;
    ck_assert_ok(covey_file_write(name, text, strlen(text), &error));
    return name;
}
