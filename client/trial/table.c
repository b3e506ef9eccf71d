#include "trial/table.h"

#include <string.h>

#include "base/quote.h"

static const char *const usual_keys[] = {"world", "robots", "preset", "planner", "rounds", "objective", "seed"};

static size_t position_of(const covey_table *table, const char *key)
{
    size_t at = 0;
    while (at < table->keys.count && strcmp(table->keys.items[at]->name, key) != 0)
        at++;
    return at;
}

static void note_figure(covey_table *table, const char *name)
{
    COVEY_EACH (known, table->figures)
        if (strcmp(*known, name) == 0)
            return;
    COVEY_PUSH(table->figures, name);
}

static void add_row(covey_table *table, size_t index)
{
    const covey_run *run = &table->trial->grid.runs.items[index];
    covey_mission mission;
    covey_run_mission(run, &mission, NULL);
    covey_row row = {index, table->trial->results[index], covey_alloc(table->keys.count, sizeof(covey_buffer)),
                     mission.until};
    for (size_t i = 0; i < table->keys.count; i++)
        covey_run_setting(run, &mission, table->keys.items[i], &row.settings[i]);
    COVEY_PUSH(table->rows, row);
    const cJSON *figure, *summary = covey_result_summary(row.result);
    cJSON_ArrayForEach (figure, summary) {
        note_figure(table, figure->string);
    }
}

void covey_table_init(covey_table *table, const covey_trial *trial)
{
    *table = (covey_table){trial};
    for (size_t i = 0; i < COVEY_COUNT(usual_keys); i++)
        COVEY_PUSH(table->keys, covey_trial_grid_key(usual_keys[i], NULL));
    COVEY_EACH (key, trial->grid.keys)
        if (position_of(table, (*key)->name) == table->keys.count)
            COVEY_PUSH(table->keys, *key);
    for (size_t run = 0; run < trial->grid.runs.count; run++)
        if (trial->results[run])
            add_row(table, run);
}

void covey_table_release(covey_table *table)
{
    COVEY_EACH (row, table->rows) {
        for (size_t i = 0; i < table->keys.count; i++)
            covey_buffer_release(&row->settings[i]);
        free(row->settings);
    }
    free(table->rows.items);
    free(table->figures.items);
    free(table->keys.items);
}

const char *covey_table_setting(const covey_table *table, const covey_row *row, const char *key)
{
    return row->settings[position_of(table, key)].data;
}

double covey_row_figure(const covey_row *row, const char *name)
{
    const cJSON *holder = strcmp(name, "cpu_seconds") == 0 ? row->result : covey_result_summary(row->result);
    return cJSON_GetNumberValue(cJSON_GetObjectItem(holder, name));
}

static void add_field(covey_buffer *csv, const char *text)
{
    covey_buffer_printf(csv, ",");
    covey_quote_csv(csv, text ? text : "");
}

static void add_value(covey_buffer *csv, const cJSON *value)
{
    char *json = value && !cJSON_IsString(value) ? cJSON_PrintUnformatted(value) : NULL;
    add_field(csv, json && strcmp(json, "null") != 0 ? json : cJSON_GetStringValue(value));
    cJSON_free(json);
}

/* Where a flag and a figure share a name, the flag keeps it; but `bound` is first of all a figure. */
static void add_header(const covey_table *table, covey_buffer *csv)
{
    covey_buffer_printf(csv, "run,version");
    COVEY_EACH (key, table->keys)
        add_field(csv, strcmp((*key)->name, "bound") == 0 ? "bound-from" : (*key)->name);
    COVEY_EACH (name, table->figures) {
        bool taken = strcmp(*name, "version") == 0 ||
                     (strcmp(*name, "bound") != 0 && position_of(table, *name) < table->keys.count);
        char *column = covey_format("%s%s", taken ? "summary_" : "", *name);
        add_field(csv, column);
        free(column);
    }
    covey_buffer_printf(csv, ",cpu_seconds,error\n");
}

void covey_table_csv(const covey_table *table, covey_buffer *csv)
{
    add_header(table, csv);
    COVEY_EACH (row, table->rows) {
        covey_buffer_printf(csv, "%s,%s", table->trial->grid.runs.items[row->run].id, COVEY_VERSION);
        for (size_t i = 0; i < table->keys.count; i++)
            add_field(csv, row->settings[i].data);
        COVEY_EACH (name, table->figures)
            add_value(csv, cJSON_GetObjectItem(covey_result_summary(row->result), *name));
        add_value(csv, cJSON_GetObjectItem(row->result, "cpu_seconds"));
        add_field(csv, covey_result_error(row->result));
        covey_buffer_printf(csv, "\n");
    }
}
