#include "trial/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "store/journal.h"
#include "trial/crew.h"

enum {
    FORMAT_VERSION = 1
};

static cJSON *new_record(void)
{
    cJSON *record = cJSON_CreateObject();
    cJSON_AddNumberToObject(record, "version", FORMAT_VERSION);
    return record;
}

cJSON *covey_folder_result(const char *folder)
{
    char *path = covey_format("%s/result.json", folder);
    cJSON *result = NULL;
    covey_json_read(path, &result, NULL);
    free(path);
    if (covey_result_summary(result) || covey_result_error(result))
        return result;
    cJSON_Delete(result);
    return NULL;
}

const cJSON *covey_result_summary(const cJSON *result)
{
    const cJSON *summary = cJSON_GetObjectItem(result, "summary");
    return cJSON_IsObject(summary) ? summary : NULL;
}

const char *covey_result_error(const cJSON *result)
{
    return cJSON_GetStringValue(cJSON_GetObjectItem(result, "error"));
}

covey_status covey_folder_request(const char *folder, const covey_run *run, bool keep_store, covey_error *error)
{
    COVEY_TRY(covey_folder_create(folder, error));
    covey_words words = {0};
    covey_run_words(run, &words);
    cJSON *request = new_record(), *old = covey_folder_result(folder);
    cJSON_AddItemToObject(request, "arguments", cJSON_CreateStringArray(words.items, (int)words.count));
    cJSON_AddBoolToObject(request, "keep_store", keep_store);
    char *path = covey_format("%s/request.json", folder), *result = covey_format("%s/result.json", folder);
    covey_status status = covey_json_write(path, request, error);
    if (old && !covey_result_summary(old))
        unlink(result);
    cJSON_Delete(request);
    cJSON_Delete(old);
    free(words.items);
    free(path);
    free(result);
    return status;
}

typedef struct {
    covey_words words;
    covey_buffer output;
    int status;
} attempt;

static const char *const *words_of(void *context, size_t task)
{
    (void)task;
    return ((attempt *)context)->words.items;
}

static void on_output(void *context, const char *bytes, size_t size)
{
    covey_buffer_append(&((attempt *)context)->output, bytes, size);
}

static void on_ended(void *context, size_t task, int status)
{
    (void)task;
    ((attempt *)context)->status = status;
}

static double children_cpu_seconds(void)
{
    struct rusage used;
    getrusage(RUSAGE_CHILDREN, &used);
    return (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
           1e-6 * (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
}

/* The first line of the log that gives a cause, which covey run itself may only know as "the coordinator failed". */
static void add_cause(cJSON *result, const char *fallback)
{
    covey_buffer log = {0};
    covey_file_read_text("log.txt", COVEY_MIB, &log, NULL);
    char *cursor = log.data, *line = NULL;
    while (cursor && (line = covey_text_line(&cursor)) && strncmp(line, "covey", 5) != 0)
        ;
    covey_json_add_text(result, "error", line && strchr(line, ' ') ? strchr(line, ' ') + 1 : fallback);
    covey_buffer_release(&log);
}

static cJSON *judge(const attempt *a, double cpu_seconds)
{
    cJSON *result = new_record(), *summary = cJSON_Parse(a->output.size ? a->output.data : "");
    const char *outcome = cJSON_GetStringValue(cJSON_GetObjectItem(summary, "outcome"));
    bool stuck = outcome && strcmp(outcome, "stuck") == 0;
    cJSON_AddNumberToObject(result, "cpu_seconds", round(1000 * cpu_seconds) / 1000);
    /* A signal that reaches the coordinator alone ends the run in good order, but short. */
    if (outcome && strcmp(outcome, "stopped") != 0 && (a->status == 0 || stuck))
        cJSON_AddItemToObject(result, "summary", summary);
    else
        cJSON_Delete(summary);
    if (stuck)
        cJSON_AddStringToObject(result, "error", "the robots got stuck");
    else if (a->status > COVEY_SIGNALLED)
        cJSON_AddStringToObject(result, "error", strsignal(a->status - COVEY_SIGNALLED));
    else if (!covey_result_summary(result))
        add_cause(result, "it was stopped before its end");
    return result;
}

static covey_status carry_out(const char *program, const cJSON *request, covey_error *error)
{
    attempt a = {0};
    const char *fixed[] = {program, "run", "--json", "--out=.", "--store=mission.db"};
    for (size_t i = 0; i < COVEY_COUNT(fixed); i++)
        COVEY_PUSH(a.words, fixed[i]);
    const cJSON *word;
    cJSON_ArrayForEach (word, cJSON_GetObjectItem(request, "arguments")) {
        COVEY_PUSH(a.words, cJSON_GetStringValue(word));
    }
    COVEY_PUSH(a.words, NULL);
    double before = children_cpu_seconds();
    covey_status status = covey_crew_run((covey_crew_handler){&a, words_of, on_ended, on_output}, 1, 1, error);
    if (!cJSON_IsTrue(cJSON_GetObjectItem(request, "keep_store")))
        covey_journal_remove("mission.db", NULL);
    if (status == COVEY_OK) {
        cJSON *result = judge(&a, children_cpu_seconds() - before);
        status = covey_json_write("result.json", result, error);
        cJSON_Delete(result);
    }
    free(a.words.items);
    covey_buffer_release(&a.output);
    return status;
}

covey_status covey_folder_perform(const char *folder, covey_error *error)
{
    char program[PATH_MAX];
    COVEY_TRY(covey_own_path(program, error));
    int log = chdir(folder) == 0 && access("request.json", R_OK) == 0
                  ? open("log.txt", O_WRONLY | O_CREAT | O_APPEND, 0666)
                  : -1;
    if (log < 0)
        return covey_reject(error, "%s: not the folder of a trial's run: %s", folder, strerror(errno));
    /* The run's processes inherit the lock with the log, so it lasts until all of them are gone. Some cluster file
     * systems have no locks; there, only a trial that is started twice at once can come to harm. */
    flock(log, LOCK_EX);
    cJSON *request = NULL, *result = covey_folder_result(".");
    covey_status status = result ? COVEY_OK : covey_json_read("request.json", &request, error);
    if (request && (ftruncate(log, 0) != 0 || dup2(log, STDERR_FILENO) < 0))
        status = covey_fail(error, "%s/log.txt: cannot write: %s", folder, strerror(errno));
    else if (request)
        status = carry_out(program, request, error);
    cJSON_Delete(request);
    cJSON_Delete(result);
    close(log);
    return status;
}
