#include "cli/remote.h"

#include "cli/report.h"

#define ANSWER_SECONDS 30.0

covey_status covey_remote_ask(const covey_connection_settings *connection, const covey_message *question, bool json,
                              covey_error *error)
{
    covey_arena arena = {0};
    covey_message answer;
    covey_status status = covey_ask(connection, question, COVEY_REPORT, ANSWER_SECONDS, &arena, &answer, error);
    if (status == COVEY_OK)
        covey_report_print(&answer.report, json);
    covey_arena_release(&arena);
    return status;
}

covey_status covey_remote_run(const covey_usage *usage, int argc, char **argv, covey_message question,
                              covey_error *error)
{
    covey_connection_settings connection = covey_connection_defaults();
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, (covey_option_group[]){{covey_connection_options, &connection}, {0}}, argc, argv,
                                &arguments, error));
    return arguments.help ? COVEY_OK : covey_remote_ask(&connection, &question, arguments.json, error);
}

typedef struct {
    covey_region region;
    bool clear;
} box_settings;

covey_status covey_remote_box(const covey_usage *usage, int argc, char **argv, covey_verb add, covey_verb clear,
                              covey_error *error)
{
    static const covey_option options[] = {
        {"weight", "W", "How many times its cells count; 0 makes them worthless", offsetof(box_settings, region.weight),
         COVEY_OPTION_NUMBER, 0, 1e6},
        {"box", "BOX", "X0,Y0,X1,Y1 at any height, or X0,Y0,Z0,X1,Y1,Z1", offsetof(box_settings, region.box),
         COVEY_OPTION_BOX},
        {"clear", NULL, "Remove them all", offsetof(box_settings, clear), COVEY_OPTION_SWITCH},
        {0},
    };
    box_settings settings = {{{{NAN, NAN, NAN}, {NAN, NAN, NAN}}, 5}};
    covey_connection_settings connection = covey_connection_defaults();
    covey_option_group groups[] = {
        {add == COVEY_PRIORITISE ? options : options + 1, &settings}, {covey_connection_options, &connection}, {0}};
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, groups, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    if (settings.clear != (isnan(settings.region.box.min.x) != 0))
        return covey_reject(error, "give either --box or --clear, as in: %s", usage->example);
    covey_message question = {COVEY_ORDER, .order = {0, settings.clear ? clear : add, settings.region}};
    return covey_remote_ask(&connection, &question, arguments.json, error);
}
