#include "trial/study.h"

#include <string.h>

#include "base/file.h"
#include "base/random.h"
#include "base/text.h"

#define COMPLETE 0.9 /* Corah and Michael's threshold */
#define MOST_CURVE_BYTES (256 * COVEY_MIB)

static size_t intern(covey_labels *labels, uint64_t key, const char *name)
{
    size_t at = covey_index_intern(&labels->index, key, labels->names.count);
    if (at == labels->names.count)
        COVEY_PUSH(labels->names, covey_strdup(name));
    return at;
}

static size_t intern_name(covey_labels *labels, const char *name)
{
    return intern(labels, covey_hash_text(0, name), name);
}

static bool makes_variants(const covey_table *table, size_t key)
{
    if (covey_text_among(table->keys.items[key]->name, (const char *[]){"world", "robots", "seed", NULL}))
        return false;
    COVEY_EACH (row, table->rows)
        if (strcmp(row->settings[key].data, table->rows.items[0].settings[key].data) != 0)
            return true;
    return false;
}

static void describe(covey_buffer *label, const char *key, const char *value)
{
    static const char *const plain[] = {"planner", "objective", "strategy", "actions", "sensor", NULL};
    covey_buffer_printf(label, "%s", label->size ? ", " : "");
    if (covey_text_among(key, plain))
        covey_buffer_printf(label, "%s", value);
    else if (strcmp(key, "rounds") == 0)
        covey_buffer_printf(label, "%s round%s", value, strcmp(value, "1") == 0 ? "" : "s");
    else
        covey_buffer_printf(label, "%s %s", key, value);
}

/* A variant is named for what the grid chose, and not for the defaults that followed from that. */
static size_t intern_variant(covey_study *study, const covey_row *row, const bool *varies)
{
    const covey_table *table = study->table;
    covey_buffer label = {0};
    uint64_t hash = 0;
    for (size_t i = 0; i < table->keys.count; i++) {
        const char *key = table->keys.items[i]->name;
        hash = covey_hash_text(hash, varies[i] ? row->settings[i].data : "");
        if (varies[i] && covey_run_choice(&table->trial->grid.runs.items[row->run], key))
            describe(&label, key, row->settings[i].data);
    }
    size_t at = intern(&study->variants, hash, label.size ? label.data : covey_table_setting(table, row, "planner"));
    covey_buffer_release(&label);
    return at;
}

static int by_size(const void *a, const void *b)
{
    return (int)(strtol(*(const char *const *)a, NULL, 10) - strtol(*(const char *const *)b, NULL, 10));
}

static void list_teams(covey_study *study)
{
    covey_words sizes = {0};
    COVEY_EACH (row, study->table->rows)
        if (covey_result_summary(row->result))
            COVEY_PUSH(sizes, covey_table_setting(study->table, row, "robots"));
    if (sizes.count)
        qsort(sizes.items, sizes.count, sizeof *sizes.items, by_size);
    COVEY_EACH (size, sizes)
        intern_name(&study->teams, *size);
    free(sizes.items);
}

static void gather(covey_study *study)
{
    const covey_table *table = study->table;
    bool *varies = covey_alloc(table->keys.count, sizeof *varies);
    for (size_t i = 0; i < table->keys.count; i++)
        varies[i] = makes_variants(table, i);
    covey_index index = {0};
    COVEY_EACH (row, table->rows) {
        if (!covey_result_summary(row->result))
            continue;
        covey_group group = {intern_name(&study->worlds, covey_table_setting(table, row, "world")),
                             intern_name(&study->teams, covey_table_setting(table, row, "robots")),
                             intern_variant(study, row, varies)};
        size_t at = covey_index_intern(&index, covey_hash(covey_hash(group.world, group.team), group.variant),
                                       study->groups.count);
        if (at == study->groups.count)
            COVEY_PUSH(study->groups, group);
        COVEY_PUSH(study->groups.items[at].rows, row);
        study->target = fmin(study->target, row->until);
    }
    covey_index_release(&index);
    free(varies);
}

/* A line of coverage.csv. */
typedef struct {
    double step, robot_iterations, coverage;
} progress;

typedef COVEY_ARRAY(progress) history;

static history read_history(const covey_trial *trial, size_t run)
{
    char *folder = covey_trial_folder(trial, run), *path = covey_format("%s/coverage.csv", folder);
    covey_buffer text = {0};
    covey_file_read_text(path, MOST_CURVE_BYTES, &text, NULL);
    history steps = {0};
    for (char *cursor = text.data, *line; cursor && (line = covey_text_line(&cursor));) {
        double numbers[3];
        size_t count = 0;
        for (char *word; count < 3 && (word = covey_text_word(&line, ",")) && covey_text_number(word, &numbers[count]);)
            count++;
        if (count == 3)
            COVEY_PUSH(steps, (progress){numbers[0], numbers[1], numbers[2]});
    }
    covey_buffer_release(&text);
    free(path);
    free(folder);
    return steps;
}

static void note_completion(covey_group *group, const history *steps, double target)
{
    COVEY_EACH (at, *steps) {
        if (at->coverage >= target) {
            covey_tally_add(&group->steps_to_target, at->step);
            covey_tally_add(&group->iterations_to_target, at->robot_iterations);
            return;
        }
    }
}

static void trace_curve(const covey_study *study, covey_group *group)
{
    covey_tally ended = {0}; /* the last coverages so far, with which a longer run's further points begin */
    COVEY_EACH (row, group->rows) {
        history steps = read_history(study->table->trial, (*row)->run);
        if (!steps.count)
            continue;
        note_completion(group, &steps, study->target);
        for (size_t i = group->curve.count; i < steps.count; i++)
            COVEY_PUSH(group->curve, (covey_curve_point){steps.items[i].robot_iterations, ended});
        for (size_t i = 0; i < group->curve.count; i++)
            covey_tally_add(&group->curve.items[i].coverage, steps.items[COVEY_MIN(i, steps.count - 1)].coverage);
        covey_tally_add(&ended, steps.items[steps.count - 1].coverage);
        free(steps.items);
    }
}

void covey_study_init(covey_study *study, const covey_table *table)
{
    *study = (covey_study){table, COMPLETE};
    list_teams(study);
    gather(study);
    COVEY_EACH (group, study->groups)
        trace_curve(study, group);
}

static void release_labels(covey_labels *labels)
{
    COVEY_EACH (name, labels->names)
        free(*name);
    free(labels->names.items);
    covey_index_release(&labels->index);
}

void covey_study_release(covey_study *study)
{
    COVEY_EACH (group, study->groups) {
        free(group->rows.items);
        free(group->curve.items);
    }
    free(study->groups.items);
    release_labels(&study->worlds);
    release_labels(&study->teams);
    release_labels(&study->variants);
}

covey_tally covey_group_figure(const covey_group *group, const char *name)
{
    covey_tally tally = {0};
    COVEY_EACH (row, group->rows)
        covey_tally_add(&tally, covey_row_figure(*row, name));
    return tally;
}
