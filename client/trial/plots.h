/* The plots of a study. */
#pragma once

#include "trial/study.h"

/* Appends a section of HTML for each kind of plot, with the SVG inline, and saves each plot in `folder` too. */
covey_status covey_plots_draw(const covey_study *study, const char *folder, covey_buffer *html, covey_error *error);
