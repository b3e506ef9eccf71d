/* Chordal initialisation: two linear problems, which have no local minima.
 *
 * First R_to = R_from R_measured is fitted over all 3 by 3 matrices, a row at a time, and each result is rounded to a
 * rotation. Then, with the rotations held, the positions are fitted. */
#include "slam/system.h"

enum {
    ROUNDING_STEPS = 30
};

/* A corner of a link's information as 3 by 3: that of its position. In the plane, z is given weight 1. */
static covey_matrix position_weight(const covey_graph *graph, const covey_link *link)
{
    int n = covey_axes(graph->planar), positions = graph->planar ? 2 : 3;
    covey_matrix weight = covey_matrix_deviations(3, 1, 1);
    for (int i = 0; i < positions; i++)
        for (int j = 0; j < positions; j++)
            weight.at[3 * i + j] = link->information.at[n * i + j];
    return weight;
}

static double rotation_weight(const covey_graph *graph, const covey_link *link)
{
    int n = covey_axes(graph->planar);
    double sum = 0;
    for (int i = graph->planar ? 2 : 3; i < n; i++)
        sum += link->information.at[n * i + i];
    return sum;
}

/* Row `row` of a node's rotation if it is an anchor, and otherwise zeros, to which the solution is added. */
static void known_row(const covey_system *system, const covey_graph *graph, uint32_t node, int row, double *values)
{
    covey_matrix rotation = covey_motion_rotation(graph->nodes.items[node].pose.rotation);
    for (int j = 0; j < 3; j++)
        values[j] = system->anchors[node] ? rotation.at[3 * row + j] : 0;
}

/* e = R_measured' r_from - r_to */
static void pose_row_problem(covey_system *system, const covey_graph *graph, int row)
{
    covey_matrix identity = covey_matrix_deviations(3, 1, 1);
    covey_residual residual = {.by_to = {{-1, 0, 0, 0, -1, 0, 0, 0, -1}}};
    covey_system_clear(system);
    COVEY_EACH (link, graph->links) {
        double from[3], to[3];
        known_row(system, graph, link->from, row, from);
        known_row(system, graph, link->to, row, to);
        residual.by_from = covey_motion_rotation(covey_transform_invert(link->measured).rotation);
        for (int j = 0; j < 3; j++)
            residual.error[j] = -to[j];
        covey_dense_apply(3, residual.error, 1, COVEY_A_B, residual.by_from.at, from);
        covey_system_add(system, link, &residual, &identity, rotation_weight(graph, link));
    }
}

/* The rotation nearest to m. Its quaternion is the leading eigenvector of Davenport's matrix, found by power iteration
 * from the best column. The shift is m's mean singular value, at which the other eigenvalues are near zero. */
static covey_quat round_to_rotation(const double *m)
{
    double squares = 0;
    for (int i = 0; i < 9; i++)
        squares += m[i] * m[i];
    if (!(squares > 1e-200 && squares < 1e200))
        return COVEY_IDENTITY.rotation;
    double shift = sqrt(squares / 3);
    double k[4][4] = {{shift + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6], m[7] - m[5]},
                      {m[1] + m[3], shift - m[0] + m[4] - m[8], m[5] + m[7], m[2] - m[6]},
                      {m[2] + m[6], m[5] + m[7], shift - m[0] - m[4] + m[8], m[3] - m[1]},
                      {m[7] - m[5], m[2] - m[6], m[3] - m[1], shift + m[0] + m[4] + m[8]}};
    int best = 0;
    for (int i = 1; i < 4; i++)
        best = k[i][i] > k[best][best] ? i : best;
    covey_quat q = {best == 0, best == 1, best == 2, best == 3};
    for (int step = 0; step < ROUNDING_STEPS; step++) {
        double next[4];
        for (int i = 0; i < 4; i++)
            next[i] = k[i][0] * q.x + k[i][1] * q.y + k[i][2] * q.z + k[i][3] * q.w;
        q = covey_quat_normalise((covey_quat){next[0], next[1], next[2], next[3]});
    }
    return q;
}

static void fit_rotations(covey_system *system, covey_graph *graph)
{
    double(*fitted)[9] = covey_alloc(system->count, sizeof *fitted);
    for (int row = 0; row < (graph->planar ? 1 : 3); row++) {
        pose_row_problem(system, graph, row);
        if (!covey_factor_decompose(system->factor, 0))
            break;
        covey_factor_solve(system->factor, system->step);
        for (size_t i = 0; i < 3 * system->count; i++)
            fitted[i / 3][3 * row + i % 3] = system->step[i];
    }
    for (size_t i = 0; i < system->count; i++)
        if (!system->anchors[i])
            graph->nodes.items[i].pose.rotation = graph->planar
                                                      ? covey_quat_from_euler(0, 0, atan2(-fitted[i][1], fitted[i][0]))
                                                      : round_to_rotation(fitted[i]);
    free(fitted);
}

/* e = (R_from R_measured)' (t_to - t_from - R_from t_measured) */
static void fit_positions(covey_system *system, covey_graph *graph)
{
    covey_node *nodes = graph->nodes.items;
    covey_system_clear(system);
    COVEY_EACH (link, graph->links) {
        covey_transform back = covey_transform_invert(covey_motion_then(nodes[link->from].pose, link->measured));
        covey_vec3 e = covey_transform_apply(back, nodes[link->to].pose.position);
        covey_residual residual = {{e.x, e.y, e.z}, .by_to = covey_motion_rotation(back.rotation)};
        for (int i = 0; i < 9; i++)
            residual.by_from.at[i] = -residual.by_to.at[i];
        covey_matrix weight = position_weight(graph, link);
        covey_system_add(system, link, &residual, &weight, 1);
    }
    if (!covey_factor_decompose(system->factor, 0))
        return;
    covey_factor_solve(system->factor, system->step);
    for (size_t i = 0; i < system->count; i++) {
        const double *step = system->step + 3 * i;
        nodes[i].pose.position = covey_vec3_add(nodes[i].pose.position, (covey_vec3){step[0], step[1], step[2]});
    }
}

covey_status covey_graph_initialise(covey_graph *graph, covey_error *error)
{
    covey_system system;
    COVEY_TRY(covey_system_init(&system, graph, 3, error));
    fit_rotations(&system, graph);
    fit_positions(&system, graph);
    covey_system_release(&system);
    return COVEY_OK;
}
