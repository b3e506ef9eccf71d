#include "formats/g2o.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    covey_graph graph = {.robust = (double)(size % 2)}, again = {0};
    covey_error error;
    if (covey_g2o_parse(&(covey_g2o_source){"input", bytes, size}, 1, &graph, &error) != COVEY_OK)
        return 0;
    covey_buffer text = {0};
    covey_g2o_format(&graph, &text);
    if (covey_g2o_parse(&(covey_g2o_source){"output", text.data, text.size}, 1, &again, &error) == COVEY_OK)
        assert(again.nodes.count == graph.nodes.count && again.links.count == graph.links.count);
    double before = covey_graph_cost(&graph);
    if (covey_graph_optimise(&graph, &error) == COVEY_OK)
        assert(covey_graph_cost(&graph) <= before);
    covey_buffer_release(&text);
    covey_graph_release(&graph);
    covey_graph_release(&again);
    return 0;
}
