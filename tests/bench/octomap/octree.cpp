#include "octree.h"

#include <octomap/octomap.h>

struct covey_octree {
    octomap::OcTree tree;
    octomap::OcTreeKey min, max;
    octomap::KeyRay ray;
    octomap::KeySet seen;
    octomap::Pointcloud cloud;

    explicit covey_octree(double resolution) : tree(resolution)
    {
    }
};

static octomap::OcTreeKey key_of(const int32_t cell[3])
{
    const int32_t centre = 32768;
    return {static_cast<uint16_t>(cell[0] + centre), static_cast<uint16_t>(cell[1] + centre),
            static_cast<uint16_t>(cell[2] + centre)};
}

covey_octree *covey_octree_create(double resolution, const int32_t min[3], const int32_t max[3])
{
    auto *t = new covey_octree(resolution);
    t->min = key_of(min);
    t->max = key_of(max);
    return t;
}

void covey_octree_destroy(covey_octree *t)
{
    delete t;
}

void covey_octree_set(covey_octree *t, const int32_t cell[3], bool occupied)
{
    t->tree.setNodeValue(key_of(cell), occupied ? t->tree.getClampingThresMaxLog() : t->tree.getClampingThresMinLog(),
                         true);
}

void covey_octree_settle(covey_octree *t)
{
    t->tree.updateInnerOccupancy();
    t->tree.prune();
}

int covey_octree_get(const covey_octree *t, const int32_t cell[3])
{
    const octomap::OcTreeNode *node = t->tree.search(key_of(cell));
    return !node ? 0 : t->tree.isNodeOccupied(node) ? 1 : -1;
}

/* Returns whether the ray goes on. */
static bool visit(covey_octree *t, const octomap::OcTreeKey &key)
{
    for (unsigned axis = 0; axis < 3; axis++)
        if (key[axis] < t->min[axis] || key[axis] > t->max[axis])
            return false;
    const octomap::OcTreeNode *node = t->tree.search(key);
    if (!node)
        t->seen.insert(key);
    return !node || !t->tree.isNodeOccupied(node);
}

size_t covey_octree_view(covey_octree *t, const float origin[3], const float *ends, size_t count)
{
    t->seen.clear();
    for (const float *p = ends; p < ends + 3 * count; p += 3) {
        octomap::point3d end(p[0], p[1], p[2]);
        t->tree.computeRayKeys(octomap::point3d(origin[0], origin[1], origin[2]), end, t->ray);
        t->ray.addKey(t->tree.coordToKey(end)); /* which computeRayKeys leaves out */
        for (const octomap::OcTreeKey &key : t->ray)
            if (!visit(t, key))
                break;
    }
    return t->seen.size();
}

void covey_octree_insert(covey_octree *t, const float origin[3], const float *points, size_t count, double range)
{
    t->cloud.clear();
    for (const float *p = points; p < points + 3 * count; p += 3)
        t->cloud.push_back(p[0], p[1], p[2]);
    t->tree.insertPointCloud(t->cloud, octomap::point3d(origin[0], origin[1], origin[2]), range);
}
