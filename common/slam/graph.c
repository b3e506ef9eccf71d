#include "slam/graph.h"

#include "base/heap.h"
#include "base/index.h"

covey_graph covey_graph_clone(const covey_graph *graph)
{
    covey_graph clone = *graph;
    clone.nodes.items = covey_copy(graph->nodes.items, graph->nodes.count, sizeof(covey_node));
    clone.nodes.capacity = graph->nodes.count;
    clone.links.items = covey_copy(graph->links.items, graph->links.count, sizeof(covey_link));
    clone.links.capacity = graph->links.count;
    return clone;
}

void covey_graph_release(covey_graph *graph)
{
    free(graph->nodes.items);
    free(graph->links.items);
    *graph = (covey_graph){0};
}

double covey_link_chi2(const covey_graph *graph, const covey_link *link)
{
    double error[COVEY_SPATIAL_AXES];
    const covey_node *nodes = graph->nodes.items;
    covey_motion_error(covey_axes(graph->planar), nodes[link->from].pose, nodes[link->to].pose, link->measured, error);
    return graph->planar ? covey_dense_quadratic(COVEY_PLANAR_AXES, link->information.at, error)
                         : covey_dense_quadratic(COVEY_SPATIAL_AXES, link->information.at, error);
}

double covey_graph_chi2(const covey_graph *graph)
{
    covey_graph plain = *graph;
    plain.robust = 0;
    return covey_graph_cost(&plain);
}

/* s = min(1, 2 phi / (phi + chi2)). The weight is s^2, whose integral past phi is phi (3 - 2 s). */
static double scaling(const covey_graph *graph, const covey_link *link, double chi2)
{
    return link->closure && graph->robust > 0 && chi2 > graph->robust ? 2 * graph->robust / (graph->robust + chi2) : 1;
}

double covey_link_weight(const covey_graph *graph, const covey_link *link, double chi2)
{
    double s = scaling(graph, link, chi2);
    return s * s;
}

double covey_graph_cost(const covey_graph *graph)
{
    double sum = 0;
    COVEY_EACH (link, graph->links) {
        double chi2 = covey_link_chi2(graph, link), s = scaling(graph, link, chi2);
        sum += s < 1 ? graph->robust * (3 - 2 * s) : chi2;
    }
    return sum;
}

static uint32_t find_root(uint32_t *parents, uint32_t node)
{
    while (parents[node] != node)
        node = parents[node] = parents[parents[node]];
    return node;
}

bool *covey_graph_anchors(const covey_graph *graph, size_t *components)
{
    uint32_t count = (uint32_t)graph->nodes.count, *parents = covey_alloc(count, sizeof *parents);
    for (uint32_t i = 0; i < count; i++)
        parents[i] = i;
    size_t roots = count;
    COVEY_EACH (link, graph->links) {
        uint32_t a = find_root(parents, link->from), b = find_root(parents, link->to);
        parents[COVEY_MAX(a, b)] = COVEY_MIN(a, b);
        roots -= a != b;
    }
    bool *anchors = covey_alloc(count, sizeof *anchors);
    for (uint32_t i = 0; i < count; i++) {
        anchors[i] = parents[i] == i || graph->nodes.items[i].fixed;
        if (graph->nodes.items[i].fixed) {
            uint32_t root = find_root(parents, i);
            anchors[root] = graph->nodes.items[root].fixed;
        }
    }
    if (components)
        *components = roots;
    free(parents);
    return anchors;
}

/* The links at each node. End 2 i is link i's `from` and end 2 i + 1 its `to`; lists finish with COVEY_NONE. */
typedef struct {
    uint32_t *first, *next;
} link_ends;

static link_ends list_ends(const covey_graph *graph)
{
    link_ends ends = {covey_alloc(graph->nodes.count, sizeof(uint32_t)),
                      covey_alloc(2 * graph->links.count, sizeof(uint32_t))};
    for (size_t i = 0; i < graph->nodes.count; i++)
        ends.first[i] = COVEY_NONE;
    for (uint32_t end = 0; end < 2 * graph->links.count; end++) {
        const covey_link *link = &graph->links.items[end / 2];
        uint32_t *first = &ends.first[end % 2 ? link->to : link->from];
        ends.next[end] = *first;
        *first = end;
    }
    return ends;
}

static void offer_links(const covey_graph *graph, link_ends ends, uint32_t node, covey_heap *heap)
{
    for (uint32_t end = ends.first[node]; end != COVEY_NONE; end = ends.next[end]) {
        const covey_link *link = &graph->links.items[end / 2];
        covey_heap_push(heap, link->closure, end);
    }
}

void covey_graph_chain(covey_graph *graph)
{
    bool *placed = covey_graph_anchors(graph, NULL);
    link_ends ends = list_ends(graph);
    covey_node *nodes = graph->nodes.items;
    covey_heap heap = {0};
    for (uint32_t i = 0; i < graph->nodes.count; i++)
        if (placed[i])
            offer_links(graph, ends, i, &heap);
    for (covey_heap_entry end; covey_heap_pop(&heap, &end);) {
        const covey_link *link = &graph->links.items[end.id / 2];
        bool backwards = end.id % 2;
        uint32_t near = backwards ? link->to : link->from, far = backwards ? link->from : link->to;
        if (placed[far])
            continue;
        placed[far] = true;
        nodes[far].pose =
            covey_motion_then(nodes[near].pose, backwards ? covey_transform_invert(link->measured) : link->measured);
        offer_links(graph, ends, far, &heap);
    }
    free(heap.items);
    free(ends.first);
    free(ends.next);
    free(placed);
}
