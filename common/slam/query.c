/* What comes out of Pose SLAM. */
#include "slam/state.h"

covey_slam_robot *covey_slam_find_robot(const covey_slam *slam, uint32_t id)
{
    uint32_t at = covey_index_find(&slam->robot_index, id);
    return at == COVEY_NONE ? NULL : &slam->robots.items[at];
}

static int by_sequence(const void *sequence, const void *record)
{
    uint64_t sought = *(const uint64_t *)sequence, held = ((const covey_slam_record *)record)->sequence;
    return (sought > held) - (sought < held);
}

const covey_slam_record *covey_slam_find_record(const covey_slam *slam, covey_slam_key key)
{
    const covey_slam_robot *robot = covey_slam_find_robot(slam, key.robot);
    if (!robot)
        return NULL;
    return bsearch(&key.sequence, robot->records.items, robot->records.count, sizeof(covey_slam_record), by_sequence);
}

covey_transform covey_slam_record_pose(const covey_slam *slam, const covey_slam_record *record)
{
    return covey_motion_then(slam->graph.nodes.items[record->node].pose, record->offset);
}

bool covey_slam_pose(const covey_slam *slam, covey_slam_key key, covey_transform *pose)
{
    const covey_slam_record *record = covey_slam_find_record(slam, key);
    if (record)
        *pose = covey_slam_record_pose(slam, record);
    return record != NULL;
}

covey_transform covey_slam_correction(const covey_slam *slam, uint32_t robot)
{
    const covey_slam_robot *found = covey_slam_find_robot(slam, robot);
    if (!found)
        return COVEY_IDENTITY;
    covey_transform pose = covey_slam_record_pose(slam, &found->records.items[found->records.count - 1]);
    return covey_motion_then(pose, covey_transform_invert(found->odometry));
}

bool covey_slam_aligned(const covey_slam *slam, uint32_t robot)
{
    const covey_slam_robot *found = covey_slam_find_robot(slam, robot);
    return found && found->frame == COVEY_WORLD;
}

void covey_slam_take_moves(covey_slam *slam, double distance, double angle, covey_slam_moves *moves)
{
    moves->count = 0;
    COVEY_EACH (robot, slam->robots) {
        if (robot->frame != COVEY_WORLD)
            continue;
        COVEY_EACH (record, robot->records) {
            covey_transform pose = covey_slam_record_pose(slam, record);
            covey_transform change = covey_motion_between(record->listed, pose);
            if (record->listed_aligned && covey_vec3_length(change.position) <= distance &&
                covey_motion_angle(change) <= angle)
                continue;
            COVEY_PUSH(*moves,
                       (covey_slam_move){{robot->id, record->sequence}, record->listed, pose, record->listed_aligned});
            record->listed = pose;
            record->listed_aligned = true;
        }
    }
}

covey_slam_counts covey_slam_count(const covey_slam *slam)
{
    covey_slam_counts counts = slam->counts;
    counts.nodes = slam->graph.nodes.count - 1;
    COVEY_EACH (link, slam->graph.links)
        counts.loops_closed += link->closure;
    return counts;
}

const covey_graph *covey_slam_graph(const covey_slam *slam)
{
    return &slam->graph;
}

covey_slam_key covey_slam_node_key(const covey_slam *slam, uint32_t node)
{
    if (node == COVEY_WORLD)
        return (covey_slam_key){COVEY_NONE, 0};
    return (covey_slam_key){covey_slam_owner(slam, node)->id, slam->views.items[node].sequence};
}

uint32_t covey_slam_node_of(const covey_slam *slam, covey_slam_key key)
{
    const covey_slam_record *record = covey_slam_find_record(slam, key);
    return record ? record->node : COVEY_NONE;
}

covey_marginals *covey_slam_marginals(covey_slam *slam)
{
    if (!slam->marginals)
        slam->marginals = covey_marginals_create(&slam->graph);
    return slam->marginals;
}

covey_matrix covey_slam_marginal(covey_slam *slam, uint32_t node)
{
    covey_marginals *marginals = covey_slam_marginals(slam);
    return marginals ? covey_marginals_block(marginals, node, node) : (covey_matrix){0};
}

double covey_slam_link_information(covey_slam *slam, uint32_t from, uint32_t to)
{
    covey_marginals *marginals = covey_slam_marginals(slam);
    if (!marginals || covey_slam_frame(slam, from) != covey_slam_frame(slam, to))
        return 0;
    covey_motion between = covey_marginals_between(marginals, from, to);
    return covey_information_gain(slam->n, &between.covariance, &slam->noise);
}

double covey_slam_path_entropy(covey_slam *slam)
{
    if (!covey_slam_marginals(slam))
        return 0;
    double sum = 0, count = 0;
    for (uint32_t node = 1; node < slam->graph.nodes.count; node++)
        if (covey_slam_frame(slam, node) == COVEY_WORLD) {
            covey_matrix marginal = covey_slam_marginal(slam, node);
            sum += (slam->n * log(2 * M_PI * M_E) + covey_matrix_log_determinant(slam->n, &marginal)) / 2;
            count++;
        }
    return count ? sum / count : 0;
}
