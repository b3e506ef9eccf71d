/* The one error rule: a function that can fail returns a covey_status and explains itself in a covey_error. */
#pragma once

#define COVEY_PRINTF(format_index, first_argument) __attribute__((format(printf, format_index, first_argument)))

/* The first three values are also the programs' exit statuses. */
typedef enum {
    COVEY_OK = 0,
    COVEY_E_FAILED = 1, /* the input was good, but the system or a peer let us down */
    COVEY_E_INPUT = 2,  /* malformed, out of range or past a limit */
} covey_status;

/* A message for a person: the place, the cause and, where there is one, the way out. */
typedef struct covey_error {
    char message[1024];
} covey_error;

/* Writes the message. `error` may be NULL. */
void covey_error_set(covey_error *error, const char *format, ...) COVEY_PRINTF(2, 3);

/* Puts "PLACE: " before the message already in `error`. */
void covey_error_locate(covey_error *error, const char *format, ...) COVEY_PRINTF(2, 3);

/* Expressions that explain a failure and have its status as their value: `return covey_reject(error, ...)`. */
#define covey_reject(error, ...) (covey_error_set(error, __VA_ARGS__), COVEY_E_INPUT)
#define covey_fail(error, ...) (covey_error_set(error, __VA_ARGS__), COVEY_E_FAILED)

/* Returns from the calling function if `call` fails. For functions that hold nothing to release. */
#define COVEY_TRY(call)                                                                                                \
    do {                                                                                                               \
        covey_status tried_ = (call);                                                                                  \
        if (tried_ != COVEY_OK)                                                                                        \
            return tried_;                                                                                             \
    } while (0)
