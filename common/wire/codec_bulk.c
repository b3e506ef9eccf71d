/* Observations and the map. */
#include "wire/codec.h"

#define WIDEST_REQUEST 1e6

static void carry_covariance(covey_codec *c, size_t *wire_count, double **wire, covey_number_list *ours)
{
    covey_codec_rows(c, wire_count, wire, &ours->count, &ours->items, 1, COVEY_COVARIANCE_SIZE, "covariance");
    covey_codec_check(c, ours->count % COVEY_COVARIANCE_SIZE == 0, "a covariance needs 6 x 6 numbers, or none");
}

static void carry_reading(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Scan *w = wire;
    covey_reading *o = ours;
    COVEY_CARRY(c, w->sensor, o->sensor);
    COVEY_CARRY(c, w->n_ranges, o->scan.range_count);
    COVEY_CARRY(c, w->ranges, o->scan.ranges);
    COVEY_CARRY(c, w->points, o->scan.points);
    if (c->decoding)
        o->scan.point_count = w->n_points / 3;
    else
        w->n_points = 3 * o->scan.point_count;
    COVEY_CARRY_ARRAY(c, w, temperatures, o->temperatures);
    covey_codec_check(c, w->n_points % 3 == 0, "points need three numbers each");
    covey_codec_check(c, w->n_ranges + w->n_points / 3 + w->n_temperatures <= COVEY_MOST_RAYS,
                      "a scan may hold at most %d readings", COVEY_MOST_RAYS);
}

static const covey_wire_type wire_reading = {&covey__v1__scan__descriptor, sizeof(covey_reading), carry_reading};

static void carry_link(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Link *w = wire;
    covey_observed_link *o = ours;
    covey_codec_text(c, &w->robot, &o->robot, COVEY_MOST_NAME_BYTES, "robot");
    COVEY_CARRY(c, w->sequence, o->sequence);
    covey_codec_child(c, &w->measured, &o->measured, &covey_wire_transform);
    carry_covariance(c, &w->n_covariance, &w->covariance, &o->covariance);
}

static const covey_wire_type wire_link = {&covey__v1__link__descriptor, sizeof(covey_observed_link), carry_link};

static void carry_observation(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Observation *w = wire;
    covey_observation *o = ours;
    COVEY_CARRY(c, w->sequence, o->sequence);
    COVEY_CARRY(c, w->done, o->done);
    COVEY_CARRY(c, w->failed, o->failed);
    covey_codec_child(c, &w->pose, &o->pose, &covey_wire_transform);
    carry_covariance(c, &w->n_covariance, &w->covariance, &o->covariance);
    COVEY_CARRY_LIST(c, w, scans, o->readings, &wire_reading, COVEY_MOST_SENSORS);
    covey_codec_number(c, &w->free_radius, &o->free_radius, 0, COVEY_LONGEST_RANGE, "free_radius");
    COVEY_CARRY_LIST(c, w, links, o->links, &wire_link, COVEY_MOST_LINKS);
    if (c->decoding)
        o->has_truth = w->truth != NULL;
    if (o->has_truth)
        covey_codec_child(c, &w->truth, &o->truth, &covey_wire_transform);
}

const covey_wire_type covey_wire_observation = {&covey__v1__observation__descriptor, sizeof(covey_observation),
                                                carry_observation};

static void carry_ack(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Ack *w = wire;
    covey_ack *o = ours;
    COVEY_CARRY(c, w->sequence, o->sequence);
}

const covey_wire_type covey_wire_ack = {&covey__v1__ack__descriptor, sizeof(covey_ack), carry_ack};

static void carry_map_request(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__MapRequest *w = wire;
    covey_map_request *o = ours;
    covey_codec_child(c, &w->have, &o->have, &covey_wire_holding);
    covey_codec_number(c, &w->radius, &o->radius, 0, WIDEST_REQUEST, "radius");
    COVEY_CARRY(c, w->cursor, o->cursor);
    covey_codec_span(c, &w->n_region, &w->region, &o->region, "region");
}

const covey_wire_type covey_wire_map_request = {&covey__v1__map_request__descriptor, sizeof(covey_map_request),
                                                carry_map_request};

static void carry_bytes(covey_codec *c, ProtobufCBinaryData *wire, covey_bytes *ours)
{
    COVEY_CARRY(c, wire->len, ours->count);
    COVEY_CARRY(c, wire->data, ours->items);
}

static void carry_map_delta(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__MapDelta *w = wire;
    covey_map_delta *o = ours;
    COVEY_CARRY(c, w->since, o->since);
    COVEY_CARRY(c, w->cursor, o->cursor);
    COVEY_CARRY(c, w->next, o->next);
    COVEY_CARRY(c, w->version, o->version);
    COVEY_CARRY(c, w->digest, o->digest);
    covey_codec_span(c, &w->n_region, &w->region, &o->region, "region");
    carry_bytes(c, &w->shapes, &o->shapes);
    carry_bytes(c, &w->values, &o->values);
}

const covey_wire_type covey_wire_map_delta = {&covey__v1__map_delta__descriptor, sizeof(covey_map_delta),
                                              carry_map_delta};
