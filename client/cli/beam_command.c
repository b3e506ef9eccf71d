/* covey beam: the information in one beam. */
#include <stdio.h>

#include "base/file.h"
#include "base/json.h"
#include "cli/command.h"
#include "formats/beam_file.h"

#define FILE_LIMIT (4 * COVEY_MIB)

typedef struct {
    covey_beam_method method;
    double width;
    covey_beam_settings settings;
} request;

static const covey_option options[] = {
    {"method", "M", "How to value the beam", offsetof(request, method), COVEY_OPTION_CHOICE,
     .choices = covey_beam_method_names},
    {"cell", "W", "Metres along a cell", offsetof(request, width), COVEY_OPTION_NUMBER, 1e-6, 1000},
    COVEY_BEAM_OPTIONS(offsetof(request, settings)),
    {0},
};

static void report(const request *asked, const covey_beam_cells *cells, bool json)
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
    covey_beam_cells cells = {0};
    covey_status status = covey_beam_parse(arguments.operands[0], text.data, asked.settings.delta, &cells, error);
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
