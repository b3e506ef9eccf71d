/* What every unit test shares. A test file ends in COVEY_TESTS(first, second, ...). */
#pragma once

#include <check.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"

#define COVEY_TESTS(...)                                                                                               \
    int main(void)                                                                                                     \
    {                                                                                                                  \
        return covey_test_run(__FILE__, (const TTest *[]){__VA_ARGS__, NULL});                                         \
    }

/* Both use a covey_error named `error` that is in scope. */
#define ck_assert_ok(call) ck_assert_msg((call) == COVEY_OK, "%s", error.message)
#define ck_assert_rejected(call, words)                                                                                \
    do {                                                                                                               \
        ck_assert_int_eq(call, COVEY_E_INPUT);                                                                         \
        ck_assert_msg(strstr(error.message, words), "\"%s\" lacks \"%s\"", error.message, words);                      \
    } while (0)

/* Runs each test in a process of its own, in a scratch folder that is removed afterwards. */
int covey_test_run(const char *name, const TTest *const *tests);

/* The path of a file in tests/reference. It is valid for the next 15 calls. */
const char *covey_test_reference(const char *name);

/* Writes a file in the scratch folder, and returns `name`. */
const char *covey_test_file(const char *name, const char *text);
