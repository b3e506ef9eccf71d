/* The parts that several messages share. */
#include <string.h>

#include "wire/codec.h"

#define HEAVIEST 1e6

static void carry_transform(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Transform *w = wire;
    covey_transform *o = ours;
    covey_codec_number(c, &w->x, &o->position.x, -COVEY_FARTHEST, COVEY_FARTHEST, "a pose's x");
    covey_codec_number(c, &w->y, &o->position.y, -COVEY_FARTHEST, COVEY_FARTHEST, "a pose's y");
    covey_codec_number(c, &w->z, &o->position.z, -COVEY_FARTHEST, COVEY_FARTHEST, "a pose's z");
    COVEY_CARRY(c, w->qx, o->rotation.x);
    COVEY_CARRY(c, w->qy, o->rotation.y);
    COVEY_CARRY(c, w->qz, o->rotation.z);
    COVEY_CARRY(c, w->qw, o->rotation.w);
    double norm = sqrt(w->qx * w->qx + w->qy * w->qy + w->qz * w->qz + w->qw * w->qw);
    covey_codec_check(c, norm == 0 || fabs(norm - 1) < 0.01, "a pose's quaternion has length %g, not 1", norm);
    if (c->decoding && fabs(norm - 1) > 1e-12)
        o->rotation =
            norm == 0 ? COVEY_IDENTITY.rotation : (covey_quat){w->qx / norm, w->qy / norm, w->qz / norm, w->qw / norm};
}

static void carry_path(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Path *w = wire;
    covey_action *o = ours;
    covey_codec_rows(c, &w->n_poses, &w->poses, &o->count, &o->poses, 4, COVEY_MOST_POSES, "poses");
}

static void carry_pose(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Path *w = wire;
    covey_codec_row(c, &w->n_poses, &w->poses, ours, 4, "poses");
}

static void carry_box(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Box *w = wire;
    covey_box *o = ours;
    if (!c->decoding) {
        w->n_corners = 6;
        w->corners = ours;
    } else if (w->n_corners == 6) {
        memcpy(o, w->corners, sizeof *o);
    }
    bool near = fmax(fmax(-o->min.x, -o->min.y), fmax(o->max.x, o->max.y)) <= COVEY_FARTHEST;
    covey_codec_check(c, o->min.x < o->max.x && o->min.y < o->max.y && o->min.z < o->max.z && near,
                      "a box needs six numbers, with the lower corner first");
}

static void carry_region(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Region *w = wire;
    covey_region *o = ours;
    covey_codec_child(c, &w->box, &o->box, &covey_wire_box);
    covey_codec_number(c, &w->weight, &o->weight, 0, HEAVIEST, "a region's weight");
}

static void carry_sensor(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Sensor *w = wire;
    covey_sensor_spec *o = ours;
    COVEY_CARRY(c, w->pattern, o->pattern);
    COVEY_CARRY(c, w->modality, o->modality);
    COVEY_CARRY(c, w->columns, o->columns);
    COVEY_CARRY(c, w->rows, o->rows);
    COVEY_CARRY(c, w->width, o->width);
    COVEY_CARRY(c, w->height, o->height);
    COVEY_CARRY(c, w->min_range, o->min_range);
    COVEY_CARRY(c, w->range, o->range);
    covey_codec_child(c, &w->mount, &o->mount, &covey_wire_transform);
    covey_codec_check(c, o->pattern <= COVEY_LIDAR && o->modality <= COVEY_THERMAL, "an unknown pattern or modality");
    if (c->status == COVEY_OK)
        c->status = covey_sensor_check(o, c->error);
}

static void carry_setting(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Setting *w = wire;
    covey_setting *o = ours;
    covey_codec_text(c, &w->name, &o->name, COVEY_MOST_NAME_BYTES, "a setting's name");
    covey_codec_text(c, &w->value, &o->value, COVEY_TEXT_SIZE, "a setting's value");
}

static void carry_grid(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Grid *w = wire;
    covey_frame *o = ours;
    COVEY_CARRY(c, w->resolution, o->resolution);
    COVEY_CARRY(c, w->planar, o->planar);
    COVEY_CARRY(c, w->yaw, o->yaw);
    covey_codec_row(c, &w->n_origin, &w->origin, &o->origin, 3, "origin");
    covey_span open = covey_frame_make(1, o->planar).bounds;
    if (c->decoding && !w->n_bounds)
        o->bounds = open;
    else if (c->decoding || memcmp(&o->bounds, &open, sizeof open) != 0)
        covey_codec_span(c, &w->n_bounds, &w->bounds, &o->bounds, "bounds");
    if (c->status == COVEY_OK)
        c->status = covey_frame_check(o, c->error);
}

void covey_codec_grid(covey_codec *c, Covey__V1__Grid **wire, covey_frame *ours)
{
    static const covey_wire_type grid = {&covey__v1__grid__descriptor, sizeof(covey_frame), carry_grid};
    if (c->decoding ? *wire != NULL : ours->resolution != 0)
        covey_codec_child(c, wire, ours, &grid);
}

static void carry_holding(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Replica *w = wire;
    covey_holding *o = ours;
    COVEY_CARRY(c, w->version, o->version);
    COVEY_CARRY(c, w->digest, o->digest);
    covey_codec_span(c, &w->n_region, &w->region, &o->region, "region");
}

const covey_wire_type covey_wire_transform = {&covey__v1__transform__descriptor, sizeof(covey_transform),
                                              carry_transform};
const covey_wire_type covey_wire_path = {&covey__v1__path__descriptor, sizeof(covey_action), carry_path};
const covey_wire_type covey_wire_pose = {&covey__v1__path__descriptor, sizeof(covey_pose), carry_pose};
const covey_wire_type covey_wire_box = {&covey__v1__box__descriptor, sizeof(covey_box), carry_box};
const covey_wire_type covey_wire_region = {&covey__v1__region__descriptor, sizeof(covey_region), carry_region};
const covey_wire_type covey_wire_sensor = {&covey__v1__sensor__descriptor, sizeof(covey_sensor_spec), carry_sensor};
const covey_wire_type covey_wire_setting = {&covey__v1__setting__descriptor, sizeof(covey_setting), carry_setting};
const covey_wire_type covey_wire_holding = {&covey__v1__replica__descriptor, sizeof(covey_holding), carry_holding};
