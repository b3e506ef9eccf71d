/* A run's folder is all that a trial and its workers share, so a worker may be on any machine that sees it.
 *
 *   request.json  the arguments of covey run; written by the trial
 *   log.txt       what covey run said
 *   result.json   {"summary", "cpu_seconds", "error"}, with one or both of the first and last; written last
 *
 * A run that was interrupted has no result. */
#pragma once

#include "base/json.h"
#include "trial/grid.h"

/* Creates the folder, writes the request, and removes the result of an earlier failure. */
covey_status covey_folder_request(const char *folder, const covey_run *run, bool keep_store, covey_error *error);

/* NULL if there is none yet. The caller deletes it. */
cJSON *covey_folder_result(const char *folder);

/* Carries out the request, unless it has been. Waits while another worker has the folder. A run that fails is a result
 * like any other. Takes over this process's working folder and standard error. */
covey_status covey_folder_perform(const char *folder, covey_error *error);

/* NULL if the run gave none. */
const cJSON *covey_result_summary(const cJSON *result);
/* NULL if the run went well. */
const char *covey_result_error(const cJSON *result);
