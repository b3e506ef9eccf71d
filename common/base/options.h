/* Settings described by a table, so that a flag, a key in a file and a line of help all come from one row. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/buffer.h"
#include "base/geometry.h"

enum {
    COVEY_TEXT_SIZE = 1024
};

/* The kind of a setting, and the type of its field. */
typedef enum {
    COVEY_OPTION_SWITCH,  /* bool */
    COVEY_OPTION_INTEGER, /* int */
    COVEY_OPTION_SEED,    /* uint64_t */
    COVEY_OPTION_NUMBER,  /* double */
    COVEY_OPTION_CHOICE,  /* int or an enum: the position in `choices` */
    COVEY_OPTION_TEXT,    /* char[COVEY_TEXT_SIZE] */
    COVEY_OPTION_PATH,    /* the same; in a file, it is relative to that file */
    COVEY_OPTION_POINT,   /* covey_vec3, from X,Y[,Z]; a missing z is NaN */
    COVEY_OPTION_BOX,     /* covey_box, from X0,Y0,X1,Y1 or X0,Y0,Z0,X1,Y1,Z1; a missing z is infinite */
} covey_option_kind;

/* A table ends in a row with no name. */
typedef struct {
    const char *name;
    const char *value; /* the value's name in help; NULL for a switch */
    const char *help;
    size_t offset;
    covey_option_kind kind;
    double min, max;            /* for integers and numbers, inclusive */
    const char *const *choices; /* ends in NULL */
} covey_option;

/* A table, and the struct that it describes. A list of groups ends in one with no table. */
typedef struct {
    const covey_option *options;
    void *settings;
} covey_option_group;

/* Finds an option by name, with the struct that it belongs to. The error suggests the nearest `what` ("flag"). */
const covey_option *covey_option_find(const covey_option_group *groups, const char *what, const char *name,
                                      void **settings, covey_error *error);

/* Sets the option's field from text. The error gives the cause; the caller adds the place. */
covey_status covey_option_set(const covey_option *option, void *settings, const char *text, covey_error *error);

/* Appends text from which covey_option_set would give the field its present value. */
void covey_option_format(const covey_option *option, const void *settings, covey_buffer *text);

/* Reads up to `most` finite numbers parted by commas or blanks. Returns how many, or 0 if the text is anything else. */
size_t covey_option_numbers(const char *text, double *numbers, size_t most);
