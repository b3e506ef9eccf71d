/* A trial's report: report.html, which needs no other file, and each of its plots in plots/ as SVG. */
#pragma once

#include "trial/table.h"

covey_status covey_page_save(const covey_table *table, covey_error *error);
