#include "ros2/frames.h"

#include <string.h>

#define HISTORY 10.0 /* seconds kept; a stamp that is this much older than the last means that time began again */

enum {
    MOST_FRAMES = 4096,
    MOST_SAMPLES = 4096,
    DEEPEST = 64, /* which also ends the climb round a loop */
};

typedef struct {
    double time;
    covey_transform transform;
} sample;

typedef struct {
    char *parent, *child;
    covey_frame_source source;
    COVEY_ARRAY(sample) samples; /* in order of time, and never empty */
} edge;

struct covey_frames {
    COVEY_ARRAY(edge) edges;
};

/* The way from a frame up to its root. edges[i] leads from names[i] to names[i + 1]. */
typedef struct {
    const char *names[DEEPEST + 1];
    const edge *edges[DEEPEST];
    size_t length;
} lineage;

covey_frames *covey_frames_create(void)
{
    return covey_alloc(1, sizeof(covey_frames));
}

void covey_frames_destroy(covey_frames *frames)
{
    COVEY_EACH (e, frames->edges) {
        free(e->parent);
        free(e->child);
        free(e->samples.items);
    }
    free(frames->edges.items);
    free(frames);
}

static const char *bare(const char *name)
{
    return name + (*name == '/');
}

static edge *find_edge(const covey_frames *frames, const char *child)
{
    COVEY_EACH (e, frames->edges)
        if (strcmp(e->child, child) == 0)
            return e;
    return NULL;
}

static double dot(covey_quat a, covey_quat b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w;
}

/* The unit quaternion along s a + t b. */
static covey_quat blend(covey_quat a, double s, covey_quat b, double t)
{
    covey_quat q = {s * a.x + t * b.x, s * a.y + t * b.y, s * a.z + t * b.z, s * a.w + t * b.w};
    double norm = sqrt(dot(q, q));
    return (covey_quat){q.x / norm, q.y / norm, q.z / norm, q.w / norm};
}

static void add_sample(edge *e, sample fresh)
{
    size_t count = e->samples.count;
    if (count && (e->source == COVEY_FROM_TF_STATIC || fresh.time < e->samples.items[count - 1].time - HISTORY))
        e->samples.count = count = 0;
    if (count && fresh.time <= e->samples.items[count - 1].time)
        return;
    COVEY_PUSH(e->samples, fresh);
    size_t half = count / 2;
    if (count >= MOST_SAMPLES || e->samples.items[half].time < fresh.time - HISTORY) {
        e->samples.count -= half;
        memmove(e->samples.items, e->samples.items + half, e->samples.count * sizeof fresh);
    }
}

void covey_frames_add(covey_frames *frames, const char *parent, const char *child, double time,
                      covey_transform transform, covey_frame_source source)
{
    transform.rotation = blend(transform.rotation, 1, transform.rotation, 0);
    edge *e = find_edge(frames, bare(child));
    if (!isfinite(covey_vec3_length(transform.position) + dot(transform.rotation, transform.rotation)) ||
        (e ? source < e->source : frames->edges.count >= MOST_FRAMES))
        return;
    if (!e) {
        COVEY_PUSH(frames->edges, (edge){covey_strdup(""), covey_strdup(bare(child))});
        e = &frames->edges.items[frames->edges.count - 1];
    }
    if (source != e->source || strcmp(e->parent, bare(parent)) != 0) {
        free(e->parent);
        e->parent = covey_strdup(bare(parent));
        e->source = source;
        e->samples.count = 0;
    }
    add_sample(e, (sample){time, transform});
}

static covey_transform between(const sample *a, const sample *b, double time)
{
    double t = (time - a->time) / (b->time - a->time);
    covey_quat p = a->transform.rotation, q = b->transform.rotation;
    return (covey_transform){covey_vec3_between(a->transform.position, b->transform.position, t),
                             blend(p, 1 - t, q, dot(p, q) < 0 ? -t : t)};
}

static covey_lookup edge_at(const edge *e, double time, covey_transform *transform, covey_error *error)
{
    const sample *first = e->samples.items, *last = first + e->samples.count - 1, *before = last;
    if (e->source == COVEY_FROM_TF_STATIC || time == 0)
        time = last->time;
    if (time > last->time || time < first->time) {
        bool early = time > last->time;
        covey_error_set(error, "the transform from \"%s\" to \"%s\" is %.3g s %s than the scan; do the clocks agree?",
                        e->child, e->parent, early ? time - last->time : first->time - time, early ? "older" : "newer");
        return early ? COVEY_LOOKUP_EARLY : COVEY_LOOKUP_FAILED;
    }
    while (before->time > time)
        before--;
    *transform = before->time == time ? before->transform : between(before, before + 1, time);
    return COVEY_LOOKUP_FOUND;
}

static void trace_lineage(const covey_frames *frames, const char *name, lineage *line)
{
    *line = (lineage){{bare(name)}};
    for (const edge *e; line->length < DEEPEST && (e = find_edge(frames, line->names[line->length]));) {
        line->edges[line->length++] = e;
        line->names[line->length] = e->parent;
    }
}

static covey_lookup climb(const lineage *line, size_t steps, double time, covey_transform *total, covey_error *error)
{
    *total = COVEY_IDENTITY;
    for (size_t i = 0; i < steps; i++) {
        covey_transform step;
        covey_lookup result = edge_at(line->edges[i], time, &step, error);
        if (result != COVEY_LOOKUP_FOUND)
            return result;
        *total = covey_transform_compose(step, *total);
    }
    return COVEY_LOOKUP_FOUND;
}

static bool meet(const lineage *a, const lineage *b, size_t *a_steps, size_t *b_steps)
{
    for (*a_steps = 0; *a_steps <= a->length; ++*a_steps)
        for (*b_steps = 0; *b_steps <= b->length; ++*b_steps)
            if (strcmp(a->names[*a_steps], b->names[*b_steps]) == 0)
                return true;
    return false;
}

covey_lookup covey_frames_find(const covey_frames *frames, const char *target, const char *source, double time,
                               covey_transform *transform, covey_error *error)
{
    lineage from, to;
    size_t rise, fall;
    trace_lineage(frames, source, &from);
    trace_lineage(frames, target, &to);
    if (!meet(&from, &to, &rise, &fall)) {
        covey_error_set(error, "no transform from \"%s\" to \"%s\": nothing gives \"%s\" a parent", from.names[0],
                        to.names[0], from.names[from.length]);
        return COVEY_LOOKUP_FAILED;
    }
    covey_transform up, down;
    covey_lookup result = climb(&from, rise, time, &up, error);
    if (result == COVEY_LOOKUP_FOUND)
        result = climb(&to, fall, time, &down, error);
    if (result == COVEY_LOOKUP_FOUND)
        *transform = covey_transform_compose(covey_transform_invert(down), up);
    return result;
}
