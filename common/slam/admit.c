/* Which closures the graph takes in, and which it gives up again.
 *
 * A closure that fits the graph, within the uncertainty of both, goes in. One that does not is false, or else the graph
 * is; it waits until enough others tell the same story, and then they are tried against those that they contradict. */
#include <string.h>

#include "slam/state.h"

#define IGNORED_WEIGHT 0.1

enum {
    MOST_WAITING = 32,
    QUORUM_TO_JOIN = 2,    /* closures that tie two frames together */
    QUORUM_TO_OVERRULE = 3 /* closures that are tried against the graph */
};

typedef COVEY_ARRAY(covey_closure) closures;

double covey_slam_gate(int n)
{
    return n == COVEY_PLANAR_AXES ? 16.27 : 22.46;
}

void covey_slam_invalidate(covey_slam *slam)
{
    covey_marginals_destroy(slam->marginals);
    slam->marginals = NULL;
}

static covey_link make_link(int n, const covey_closure *link, bool closure)
{
    /* A covariance that rounding has left indefinite was vast, and so is as good as this. */
    covey_link made = {link->from, link->to, closure, link->measured.mean, covey_matrix_deviations(n, 1e-3, 1e-3)};
    covey_matrix_invert(n, &link->measured.covariance, &made.information);
    return made;
}

void covey_slam_add_link(covey_slam *slam, const covey_closure *link, bool closure)
{
    COVEY_PUSH(slam->graph.links, make_link(slam->n, link, closure));
    covey_slam_invalidate(slam);
}

static void remove_link(covey_graph *graph, size_t at)
{
    memmove(graph->links.items + at, graph->links.items + at + 1, (--graph->links.count - at) * sizeof(covey_link));
}

static size_t count_components(const covey_graph *graph)
{
    size_t components;
    free(covey_graph_anchors(graph, &components));
    return components;
}

void covey_slam_settle(covey_slam *slam)
{
    covey_graph *graph = &slam->graph;
    covey_graph_refine(graph, NULL); /* a graph that cannot be factored keeps its poses */
    for (size_t i = graph->links.count; i-- > 0;) {
        covey_link link = graph->links.items[i];
        if (covey_link_weight(graph, &link, covey_link_chi2(graph, &link)) > IGNORED_WEIGHT)
            continue;
        size_t components = count_components(graph);
        remove_link(graph, i);
        if (count_components(graph) == components)
            slam->counts.loops_undone++;
        else
            COVEY_PUSH(graph->links, link); /* it is all that holds a robot in its frame */
    }
    covey_slam_invalidate(slam);
}

/* The chi-squared of the difference between two motions, if that has this covariance; `otherwise` if it is singular. */
static double discrepancy(int n, covey_transform a, covey_transform b, covey_matrix covariance, double otherwise)
{
    double error[COVEY_SPATIAL_AXES];
    covey_motion_error(n, COVEY_IDENTITY, a, b, error);
    return covey_matrix_invert(n, &covariance, &covariance) ? covey_dense_quadratic(n, covariance.at, error)
                                                            : otherwise;
}

static bool consistent(int n, const covey_motion *a, const covey_motion *b)
{
    covey_matrix both = covey_matrix_sum(n, &a->covariance, &b->covariance);
    return discrepancy(n, a->mean, b->mean, both, INFINITY) <= covey_slam_gate(n);
}

static covey_closure reversed(int n, const covey_closure *closure)
{
    return (covey_closure){closure->to, closure->from, covey_motion_reverse(n, &closure->measured)};
}

/* Whether going from a's start to b's, over b, and on to a's end, is the same as going over a. */
static bool agrees(covey_slam *slam, const covey_closure *a, const covey_closure *b)
{
    if (covey_slam_frame(slam, a->from) != covey_slam_frame(slam, b->from) ||
        covey_slam_frame(slam, a->to) != covey_slam_frame(slam, b->to))
        return false;
    covey_motion there = covey_marginals_between(slam->marginals, a->from, b->from);
    covey_motion back = covey_marginals_between(slam->marginals, b->to, a->to);
    there = covey_motion_chain(slam->n, &there, &b->measured);
    there = covey_motion_chain(slam->n, &there, &back);
    return consistent(slam->n, &there, &a->measured);
}

/* Moves out of the waiting list those that bear a closure out, and puts it after them. */
static closures gather_party(covey_slam *slam, const covey_closure *closure)
{
    closures party = {0};
    size_t kept = 0;
    COVEY_EACH (other, slam->waiting) {
        covey_closure turned = reversed(slam->n, other);
        if (agrees(slam, closure, other) || agrees(slam, closure, &turned))
            COVEY_PUSH(party, *other);
        else
            slam->waiting.items[kept++] = *other;
    }
    slam->waiting.count = kept;
    COVEY_PUSH(party, *closure);
    return party;
}

static void hold_back(covey_slam *slam, const covey_closure *closure)
{
    if (slam->waiting.count == MOST_WAITING)
        memmove(slam->waiting.items, slam->waiting.items + 1, --slam->waiting.count * sizeof *closure);
    COVEY_PUSH(slam->waiting, *closure);
}

/* Carries the later of the closure's two frames rigidly into the earlier, so that the closure holds. */
static void join_frames(covey_slam *slam, covey_closure closure)
{
    if (covey_slam_frame(slam, closure.from) > covey_slam_frame(slam, closure.to))
        closure = reversed(slam->n, &closure);
    uint32_t staying = covey_slam_frame(slam, closure.from), moving = covey_slam_frame(slam, closure.to);
    covey_node *nodes = slam->graph.nodes.items;
    covey_transform shift = covey_motion_then(covey_motion_then(nodes[closure.from].pose, closure.measured.mean),
                                              covey_transform_invert(nodes[closure.to].pose));
    COVEY_EACH (robot, slam->robots) {
        if (robot->frame != moving)
            continue;
        robot->frame = staying;
        COVEY_EACH (node, robot->nodes)
            nodes[*node].pose = covey_motion_then(shift, nodes[*node].pose);
    }
}

/* How far a link is from what the rest of the graph says. A fitted link's error has its own covariance less that of
 * the motion between its ends; the slack keeps that invertible where the rest of the graph says nothing. */
static double left_out_chi2(int n, covey_marginals *marginals, const covey_link *link)
{
    const double slack = 1.001;
    covey_motion fitted = covey_marginals_between(marginals, link->from, link->to);
    covey_matrix covariance = {0};
    covey_matrix_invert(n, &link->information, &covariance);
    for (int i = 0; i < n * n; i++)
        covariance.at[i] = slack * covariance.at[i] - fitted.covariance.at[i];
    return discrepancy(n, fitted.mean, link->measured, covariance, 0);
}

/* Optimises, and finds the closure that the rest contradict most; COVEY_NONE if all pass the gate. */
static size_t find_culprit(int n, covey_graph *graph)
{
    covey_graph_optimise(graph, NULL);
    covey_marginals *marginals = covey_marginals_create(graph);
    size_t culprit = COVEY_NONE;
    double worst = covey_slam_gate(n);
    for (size_t i = 0; marginals && i < graph->links.count; i++) {
        double chi2 = graph->links.items[i].closure ? left_out_chi2(n, marginals, &graph->links.items[i]) : 0;
        if (chi2 > worst) {
            worst = chi2;
            culprit = i;
        }
    }
    covey_marginals_destroy(marginals);
    return culprit;
}

/* Adds the party and takes out culprits until all agree. That stands if a quorum is left and fewer went than came. */
static bool overrule(covey_slam *slam, const closures *party)
{
    covey_graph trial = covey_graph_clone(&slam->graph);
    trial.robust = 0;
    COVEY_EACH (closure, *party)
        COVEY_PUSH(trial.links, make_link(slam->n, closure, true));
    size_t added = party->count, undone = 0, culprit;
    while (added >= QUORUM_TO_OVERRULE && undone < added && (culprit = find_culprit(slam->n, &trial)) != COVEY_NONE) {
        bool of_party = culprit >= trial.links.count - added;
        added -= of_party;
        undone += !of_party;
        remove_link(&trial, culprit);
    }
    bool stands =
        added >= QUORUM_TO_OVERRULE && undone < added && count_components(&trial) == count_components(&slam->graph);
    if (stands) {
        covey_graph old = slam->graph;
        slam->graph = trial;
        slam->graph.robust = old.robust;
        slam->counts.loops_undone += undone;
        trial = old;
    }
    covey_graph_release(&trial);
    return stands;
}

static bool join(covey_slam *slam, const closures *party, bool verified)
{
    if (!verified && party->count < QUORUM_TO_JOIN)
        return false;
    join_frames(slam, party->items[party->count - 1]);
    COVEY_EACH (closure, *party)
        covey_slam_add_link(slam, closure, true);
    return true;
}

static bool fits_graph(covey_slam *slam, const covey_closure *closure)
{
    covey_motion expected = covey_marginals_between(slam->marginals, closure->from, closure->to);
    return consistent(slam->n, &expected, &closure->measured);
}

/* A closure that the graph has room for is first pulled tight at full weight. Its error before that is the drift of the
 * whole loop, which the robust loss would take for a lie. */
static void pull_tight(covey_slam *slam, size_t newest)
{
    covey_link *links = slam->graph.links.items + slam->graph.links.count - newest;
    bool slack = false;
    for (size_t i = 0; i < newest; i++) {
        slack |= covey_link_chi2(&slam->graph, &links[i]) > slam->graph.robust;
        links[i].closure = false;
    }
    if (slack)
        covey_graph_refine(&slam->graph, NULL);
    for (size_t i = 0; i < newest; i++)
        links[i].closure = true;
    covey_slam_settle(slam);
}

bool covey_slam_admit(covey_slam *slam, const covey_closure *closure, bool verified)
{
    if (!covey_slam_marginals(slam))
        return false;
    bool apart = covey_slam_frame(slam, closure->from) != covey_slam_frame(slam, closure->to);
    if (!apart && fits_graph(slam, closure)) {
        covey_slam_add_link(slam, closure, true);
        pull_tight(slam, 1);
        return true;
    }
    closures party = gather_party(slam, closure);
    bool admitted = apart ? join(slam, &party, verified) : party.count >= QUORUM_TO_OVERRULE && overrule(slam, &party);
    if (admitted)
        pull_tight(slam, apart ? party.count : 0);
    else
        COVEY_EACH (member, party)
            hold_back(slam, member);
    free(party.items);
    return admitted;
}
