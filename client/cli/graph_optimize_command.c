#include <stdio.h>

#include "base/json.h"
#include "cli/command.h"
#include "formats/g2o.h"

static const covey_option options[] = {
    {"robust", "CHI2", "Discount loop closures whose chi-squared passes this; 1 is usual, and 0 trusts them all", 0,
     COVEY_OPTION_NUMBER, 0, 1e9},
    {0},
};

static void report(const covey_graph *graph, double chi2_before, bool json)
{
    size_t components, outliers = 0;
    free(covey_graph_anchors(graph, &components));
    COVEY_EACH (link, graph->links)
        outliers += covey_link_weight(graph, link, covey_link_chi2(graph, link)) < 0.01;
    double chi2 = covey_graph_chi2(graph);
    if (!json) {
        printf("%zu poses and %zu edges in %zu component%s: chi2 %.8g -> %.8g\n", graph->nodes.count,
               graph->links.count, components, components == 1 ? "" : "s", chi2_before, chi2);
        if (outliers)
            printf("%zu loop closures were ignored as false; chi2 still counts them\n", outliers);
        return;
    }
    cJSON *object = cJSON_CreateObject();
    cJSON_AddNumberToObject(object, "poses", (double)graph->nodes.count);
    cJSON_AddNumberToObject(object, "edges", (double)graph->links.count);
    cJSON_AddNumberToObject(object, "components", (double)components);
    cJSON_AddNumberToObject(object, "chi2_before", chi2_before);
    cJSON_AddNumberToObject(object, "chi2", chi2);
    cJSON_AddNumberToObject(object, "outliers", (double)outliers);
    covey_json_print(object);
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    double robust = 0;
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, (covey_option_group[]){{options, &robust}, {0}}, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    covey_graph graph = {.robust = robust};
    COVEY_TRY(covey_g2o_load(arguments.operands, arguments.count - 1, &graph, error));
    double chi2_before = covey_graph_chi2(&graph);
    covey_status status = covey_graph_optimise(&graph, error);
    if (status == COVEY_OK)
        status = covey_g2o_save(arguments.operands[arguments.count - 1], &graph, error);
    else
        covey_error_locate(error, "%s", arguments.operands[0]);
    if (status == COVEY_OK)
        report(&graph, chi2_before, arguments.json);
    covey_graph_release(&graph);
    return status;
}

const covey_command covey_graph_optimize_command = {
    {"covey graph optimize", "IN.g2o... OUT.g2o", "Optimise a 2D or 3D pose graph, given in one file or one per robot.",
     "covey graph optimize intel.g2o optimised.g2o", 2, COVEY_MOST_OPERANDS},
    run,
};
