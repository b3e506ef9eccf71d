/* The files of page/, which the build puts into the program. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *path; /* "/index.html" */
    const unsigned char *bytes;
    size_t size;
} covey_page_file;

/* Ends in one with no path. */
extern const covey_page_file covey_page_files[];
