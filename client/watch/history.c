#include "watch/history.h"

#include "watch/describe.h"

enum {
    MOST_SAMPLES = 1 << 14,
    MOST_POSITIONS = 1 << 20,
    MOST_SENT = 1 << 14 /* samples and positions in one update */
};

typedef struct {
    uint32_t robot;
    covey_vec3 position;
} fix;

struct covey_sample {
    uint64_t epoch;
    double coverage, known, bound, planning;
    COVEY_ARRAY(fix) fixes;
};

static void forget_fixes(covey_history *history, covey_sample *sample)
{
    history->positions -= sample->fixes.count;
    free(sample->fixes.items);
    sample->fixes = (__typeof__(sample->fixes)){0};
}

void covey_history_clear(covey_history *history)
{
    COVEY_EACH (sample, history->samples) {
        forget_fixes(history, *sample);
        free(*sample);
    }
    free(history->samples.items);
    *history = (covey_history){.edition = history->edition + 1};
}

static void thin(covey_history *history)
{
    size_t kept = 0, half = history->samples.count / 2;
    for (size_t i = 0; i < history->samples.count; i++) {
        covey_sample *sample = history->samples.items[i];
        if (i < half || (history->positions > MOST_POSITIONS / 2 && sample->fixes.count))
            forget_fixes(history, sample);
        if (i < half && i % 2)
            free(sample);
        else
            history->samples.items[kept++] = sample;
    }
    history->samples.count = kept;
    history->edition++;
}

/* A report has the mean over all its steps. This is the mean over those since the last report. */
static double recent_planning(covey_history *history, const covey_report *report)
{
    double steps = covey_report_figure(report, "steps"),
           total = steps * covey_report_figure(report, "planning_seconds");
    if (!(steps > history->steps) || isnan(total))
        return NAN;
    double recent = fmax(0, total - history->planning) / (steps - history->steps);
    history->steps = steps;
    history->planning = total;
    return recent;
}

void covey_history_add(covey_history *history, const covey_report *report)
{
    size_t count = history->samples.count;
    if (report->epoch <= (count ? history->samples.items[count - 1]->epoch : 0))
        return;
    if (count == MOST_SAMPLES || history->positions + report->robots.count > MOST_POSITIONS)
        thin(history);
    covey_sample *sample = covey_alloc(1, sizeof *sample);
    *sample = (covey_sample){report->epoch, covey_report_figure(report, "coverage"),
                             (double)(report->free + report->occupied), covey_report_figure(report, "last_bound"),
                             recent_planning(history, report)};
    COVEY_EACH (robot, report->robots)
        if (robot->pose.count)
            COVEY_PUSH(sample->fixes, (fix){robot->id, covey_pose_position(robot->pose.poses[0])});
    history->positions += sample->fixes.count;
    COVEY_PUSH(history->samples, sample);
}

bool covey_history_has_news(const covey_history *history, covey_history_place place)
{
    return place.edition != history->edition || place.count < history->samples.count;
}

static cJSON *describe_sample(const covey_sample *sample)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddNumberToObject(object, "epoch", (double)sample->epoch);
    cJSON_AddNumberToObject(object, "coverage", sample->coverage);
    cJSON_AddNumberToObject(object, "known", sample->known);
    cJSON_AddNumberToObject(object, "bound", sample->bound);
    cJSON_AddNumberToObject(object, "planning", sample->planning);
    cJSON *fixes = cJSON_AddArrayToObject(object, "fixes");
    COVEY_EACH (f, sample->fixes) {
        cJSON_AddItemToArray(fixes, cJSON_CreateNumber(f->robot));
        covey_describe_point(fixes, f->position);
    }
    return object;
}

void covey_history_send(const covey_history *history, covey_history_place *place, cJSON *update)
{
    if (place->edition != history->edition)
        *place = (covey_history_place){history->edition};
    cJSON_AddNumberToObject(update, "kept", (double)place->count);
    cJSON *samples = cJSON_AddArrayToObject(update, "samples");
    for (size_t sent = 0; place->count < history->samples.count && sent < MOST_SENT; place->count++) {
        const covey_sample *sample = history->samples.items[place->count];
        cJSON_AddItemToArray(samples, describe_sample(sample));
        sent += 1 + sample->fixes.count;
    }
}
