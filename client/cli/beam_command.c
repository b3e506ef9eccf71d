/* covey beam: the information in one beam. */
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/json.h"
#include "base/text.h"
#include "cli/command.h"
#include "gain/beam/beam.h"

#define FILE_LIMIT (4 * COVEY_MIB)

typedef struct {
    covey_beam_method method;
    double width;
    covey_beam_settings settings;
} request;

typedef COVEY_ARRAY(covey_beam_cell) cell_list;

static const covey_option options[] = {
    {"method", "M", "How to value the beam", offsetof(request, method), COVEY_OPTION_CHOICE,
     .choices = covey_beam_method_names},
    {"cell", "W", "Metres along a cell", offsetof(request, width), COVEY_OPTION_NUMBER, 1e-6, 1000},
    COVEY_BEAM_OPTIONS(offsetof(request, settings)),
    {0},
};

static bool is_blank(const char *text)
{
    return !text[strspn(text, " \t")];
}

/* Spreadsheets may put a number in quotes. */
static char *unquote(char *field)
{
    char *open = field + strspn(field, " \t"), *close = strrchr(open, '"');
    if (*open != '"' || close == open || !is_blank(close + 1))
        return field;
    *close = '\0';
    return open + 1;
}

static covey_status read_cell(const char *field, double delta, cell_list *cells, covey_error *error)
{
    double occupancy;
    if (cells->count == COVEY_BEAM_MOST_CELLS)
        return covey_reject(error, "a beam may have at most %d cells", COVEY_BEAM_MOST_CELLS);
    if (!covey_text_number(field, &occupancy) || isnan(occupancy))
        return covey_reject(error, "\"%.40s\" is not a number; write occupancies from 0 to 1, parted by commas", field);
    if (occupancy < 0 || occupancy > 1)
        return covey_reject(error, "%.40s is not a probability; an occupancy is from 0 to 1",
                            field + strspn(field, " \t"));
    COVEY_PUSH(*cells, covey_beam_cell_make(occupancy, delta));
    return COVEY_OK;
}

/* With one kind of separator to a line, a decimal comma between semicolons is refused rather than misread. */
static const char *separator_of(const char *line)
{
    return strchr(line, ';') ? ";" : strchr(line, ',') ? "," : "\t";
}

/* The line may end in a separator. */
static covey_status read_line(char *line, double delta, cell_list *cells, covey_error *error)
{
    if (cells->count)
        return covey_reject(error, "a second line of occupancies; a beam is one line, parted by commas");
    for (const char *separator = separator_of(line); line && !is_blank(line);) {
        if (read_cell(unquote(strsep(&line, separator)), delta, cells, error) != COVEY_OK) {
            covey_error_locate(error, "cell %zu", cells->count + 1);
            return COVEY_E_INPUT;
        }
    }
    return COVEY_OK;
}

static covey_status read_beam(const char *path, char *text, double delta, cell_list *cells, covey_error *error)
{
    char *line;
    for (int number = 1; (line = covey_text_line(&text)); number++) {
        bool has_cells = line[strspn(line, " \t,;")];
        if (has_cells && read_line(line, delta, cells, error) != COVEY_OK) {
            covey_error_locate(error, "%s:%d", path, number);
            return COVEY_E_INPUT;
        }
    }
    return cells->count ? COVEY_OK : covey_reject(error, "%s: no occupancies; write one line such as 0.1,0.5,1", path);
}

static void report(const request *asked, const cell_list *cells, bool json)
{
    covey_beam *beam = covey_beam_create(asked->method, asked->width, &asked->settings);
    double value = covey_beam_value(beam, cells->items, cells->count);
    covey_beam_destroy(beam);
    if (!json) {
        printf("%.12g\n", value);
        return;
    }
    cJSON *result = cJSON_CreateObject();
    cJSON_AddStringToObject(result, "method", covey_beam_method_names[asked->method]);
    cJSON_AddNumberToObject(result, "cells", (double)cells->count);
    cJSON_AddNumberToObject(result, "value", value);
    covey_json_print(result);
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    request asked = {COVEY_BEAM_FSMI, 0.1, COVEY_BEAM_DEFAULTS};
    covey_option_group groups[] = {{options, &asked}, {0}};
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, groups, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    covey_buffer text = {0};
    COVEY_TRY(covey_file_read_text(arguments.operands[0], FILE_LIMIT, &text, error));
    cell_list cells = {0};
    covey_status status = read_beam(arguments.operands[0], text.data, asked.settings.delta, &cells, error);
    if (status == COVEY_OK)
        report(&asked, &cells, arguments.json);
    free(cells.items);
    covey_buffer_release(&text);
    return status;
}

const covey_command covey_beam_command = {
    {"covey beam", "FILE", "Prints the information, in nats, in one line of comma-separated occupancies.",
     "echo 0.1,0.5,0.5,1 | covey beam --method fsmi --cell 0.1 --sigma 0.05 -", 1, 1},
    run,
};
