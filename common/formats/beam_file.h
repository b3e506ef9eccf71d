/* One beam as a line of occupancies, parted by commas, semicolons or tabs. */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "gain/beam/beam.h"

typedef COVEY_ARRAY(covey_beam_cell) covey_beam_cells;

/* Cuts up `text`, and appends to `cells`, which the caller frees either way. An error names `path`, the line and the
 * cell. */
covey_status covey_beam_parse(const char *path, char *text, double delta, covey_beam_cells *cells, covey_error *error);
