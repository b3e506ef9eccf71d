#include "formats/g2o.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/index.h"
#include "base/log.h"
#include "base/text.h"

#define MOST_BYTES (1024 * COVEY_MIB) /* of all the files together */
#define MOST_INFORMATION 1e30
#define BLANKS " \t"

enum {
    MOST_RECORDS = 5000000
};

static const char *const vertex_tags[] = {[false] = "VERTEX_SE3:QUAT", [true] = "VERTEX_SE2"};
static const char *const edge_tags[] = {[false] = "EDGE_SE3:QUAT", [true] = "EDGE_SE2"};

typedef struct {
    size_t file, line;
} place;

/* An edge or a FIX may come before its vertices, so ids are looked up at the end. */
typedef struct {
    uint64_t id;
    place at;
} mention;

typedef struct {
    covey_graph *graph;
    place at;
    char *cursor;                     /* the rest of the line */
    COVEY_ARRAY(mention) ends, fixes; /* two ends for each link */
    covey_index nodes;                /* by id */
    covey_index edges;                /* from a hash of each edge to the first file that has it */
    bool warned;                      /* of a record that we do not know, in this file */
} parser;

/* g2o weighs the vector of the error's quaternion, which is half the angle that our information weighs. */
static double g2o_scale(int i, int j)
{
    return (i < 3 ? 1 : 2) * (j < 3 ? 1 : 2);
}

static covey_status next_word(parser *p, const char *what, const char **word, covey_error *error)
{
    *word = covey_text_word(&p->cursor, BLANKS);
    return *word ? COVEY_OK : covey_reject(error, "the line is cut short: it ends within %s", what);
}

static bool at_end(const parser *p)
{
    char next = p->cursor[strspn(p->cursor, BLANKS)];
    return !next || next == '#';
}

static covey_status read_id(parser *p, uint64_t *id, covey_error *error)
{
    const char *word;
    COVEY_TRY(next_word(p, "the vertex ids", &word, error));
    char *end;
    errno = 0;
    *id = strtoull(word, &end, 10);
    if (!isdigit((unsigned char)*word) || *end || errno)
        return covey_reject(error, "\"%.40s\" is not a vertex id, a whole number from 0 to 2^64 - 1", word);
    return COVEY_OK;
}

static covey_status read_number(parser *p, const char *what, double limit, double *value, covey_error *error)
{
    const char *word;
    COVEY_TRY(next_word(p, what, &word, error));
    if (!covey_text_number(word, value) || !(fabs(*value) <= limit))
        return covey_reject(error, "\"%.40s\" in %s is not a number between -%g and %g", word, what, limit, limit);
    return COVEY_OK;
}

static covey_status read_pose(parser *p, covey_transform *pose, covey_error *error)
{
    double v[7] = {0};
    for (int i = 0; i < (p->graph->planar ? 3 : 7); i++)
        COVEY_TRY(read_number(p, "the pose", COVEY_GRAPH_REACH, &v[i], error));
    if (p->graph->planar) {
        *pose = covey_transform_from_pose((covey_pose){v[0], v[1], 0, v[2]});
        return COVEY_OK;
    }
    if (hypot(hypot(v[3], v[4]), hypot(v[5], v[6])) < 1e-6)
        return covey_reject(error, "the quaternion is zero; no rotation is written 0 0 0 1");
    *pose = (covey_transform){{v[0], v[1], v[2]}, covey_quat_normalise((covey_quat){v[3], v[4], v[5], v[6]})};
    return COVEY_OK;
}

static covey_status read_information(parser *p, covey_matrix *information, covey_error *error)
{
    int n = covey_axes(p->graph->planar);
    for (int i = 0; i < n; i++)
        for (int j = i; j < n; j++) {
            double value;
            COVEY_TRY(read_number(p, "the information matrix", MOST_INFORMATION, &value, error));
            information->at[i * n + j] = information->at[j * n + i] = value / g2o_scale(i, j);
        }
    if (!isfinite(covey_matrix_log_determinant(n, information)))
        return covey_reject(error, "the information matrix is not positive definite; g2o lists its upper triangle, "
                                   "row by row");
    return COVEY_OK;
}

static covey_status read_vertex(parser *p, covey_error *error)
{
    covey_node node = {0};
    COVEY_TRY(read_id(p, &node.id, error));
    COVEY_TRY(read_pose(p, &node.pose, error));
    size_t count = p->graph->nodes.count;
    if (covey_index_intern(&p->nodes, node.id, count) == count)
        COVEY_PUSH(p->graph->nodes, node);
    return COVEY_OK;
}

static uint64_t hash_numbers(uint64_t hash, const void *numbers, size_t bytes)
{
    for (size_t at = 0; at < bytes; at += sizeof hash) {
        uint64_t word;
        memcpy(&word, (const char *)numbers + at, sizeof word);
        hash = covey_hash(hash, word);
    }
    return hash;
}

static covey_status read_edge(parser *p, covey_error *error)
{
    uint64_t from, to;
    covey_link link = {0};
    COVEY_TRY(read_id(p, &from, error));
    COVEY_TRY(read_id(p, &to, error));
    COVEY_TRY(read_pose(p, &link.measured, error));
    COVEY_TRY(read_information(p, &link.information, error));
    if (from == to)
        return covey_reject(error, "the edge joins vertex %" PRIu64 " to itself", from);
    /* An edge between two robots is in both their files, but is one measurement. */
    uint64_t hash = hash_numbers(covey_hash(from, to), &link.measured, sizeof link.measured);
    if (covey_index_intern(&p->edges, hash, p->at.file) != p->at.file)
        return COVEY_OK;
    link.closure = from + 1 != to && to + 1 != from;
    COVEY_PUSH(p->graph->links, link);
    COVEY_PUSH(p->ends, (mention){from, p->at});
    COVEY_PUSH(p->ends, (mention){to, p->at});
    return COVEY_OK;
}

static covey_status read_fix(parser *p, covey_error *error)
{
    do {
        uint64_t id;
        COVEY_TRY(read_id(p, &id, error));
        COVEY_PUSH(p->fixes, (mention){id, p->at});
    } while (!at_end(p) && p->fixes.count <= MOST_RECORDS);
    return COVEY_OK;
}

static covey_status read_record(parser *p, bool planar, bool vertex, covey_error *error)
{
    if (planar != p->graph->planar && p->graph->nodes.count + p->graph->links.count)
        return covey_reject(error, "a %dD record in a %dD graph", planar ? 2 : 3, planar ? 3 : 2);
    p->graph->planar = planar;
    COVEY_TRY(vertex ? read_vertex(p, error) : read_edge(p, error));
    return at_end(p) ? COVEY_OK
                     : covey_reject(error, "too many values for %s", (vertex ? vertex_tags : edge_tags)[planar]);
}

static covey_status read_line(parser *p, const char *name, covey_error *error)
{
    if (at_end(p))
        return COVEY_OK;
    if (p->graph->nodes.count + p->graph->links.count + p->fixes.count >= MOST_RECORDS)
        return covey_reject(error, "past the limit of %d vertices and edges", MOST_RECORDS);
    const char *tag = covey_text_word(&p->cursor, BLANKS);
    if (covey_text_same_name(tag, "FIX"))
        return read_fix(p, error);
    for (int planar = 0; planar < 2; planar++) {
        bool vertex = covey_text_same_name(tag, vertex_tags[planar]);
        if (vertex || covey_text_same_name(tag, edge_tags[planar]))
            return read_record(p, planar, vertex, error);
    }
    if (at_end(p))
        return covey_reject(error, "the line is cut short, or is no g2o record: \"%.40s\"", tag);
    if (!p->warned)
        covey_warn("%s:%zu: skipping \"%.40s\", and any other records that are not poses or their edges", name,
                   p->at.line, tag);
    p->warned = true;
    return COVEY_OK;
}

static covey_status read_source(parser *p, const covey_g2o_source *source, covey_error *error)
{
    covey_buffer text = {0};
    covey_buffer_append(&text, source->bytes, source->size);
    covey_status status = covey_text_decode(&text, error);
    if (status != COVEY_OK)
        covey_error_locate(error, "%s", source->name);
    p->warned = false;
    char *rest = text.data;
    for (p->at.line = 1; status == COVEY_OK && (p->cursor = covey_text_line(&rest)); p->at.line++)
        if ((status = read_line(p, source->name, error)) != COVEY_OK)
            covey_error_locate(error, "%s:%zu", source->name, p->at.line);
    covey_buffer_release(&text);
    return status;
}

static int by_id(const void *a, const void *b)
{
    uint64_t first = ((const covey_node *)a)->id, second = ((const covey_node *)b)->id;
    return (first > second) - (first < second);
}

static void invent_nodes(parser *p)
{
    COVEY_EACH (end, p->ends)
        if (covey_index_intern(&p->nodes, end->id, p->graph->nodes.count) == p->graph->nodes.count)
            COVEY_PUSH(p->graph->nodes, (covey_node){end->id, COVEY_IDENTITY});
}

static void sort_nodes(parser *p)
{
    qsort(p->graph->nodes.items, p->graph->nodes.count, sizeof(covey_node), by_id);
    covey_index_clear(&p->nodes);
    for (size_t i = 0; i < p->graph->nodes.count; i++)
        covey_index_intern(&p->nodes, p->graph->nodes.items[i].id, i);
}

static covey_status look_up(const parser *p, const covey_g2o_source *sources, mention named, uint32_t *node,
                            covey_error *error)
{
    *node = covey_index_find(&p->nodes, named.id);
    if (*node == COVEY_NONE)
        return covey_reject(error,
                            "%s:%zu: vertex %" PRIu64 " is missing; add its %s line, or name the file that has it",
                            sources[named.at.file].name, named.at.line, named.id, vertex_tags[p->graph->planar]);
    return COVEY_OK;
}

static covey_status join_up(parser *p, const covey_g2o_source *sources, covey_error *error)
{
    covey_graph *graph = p->graph;
    bool guessed = graph->nodes.count > 0;
    if (!guessed)
        invent_nodes(p);
    if (!graph->nodes.count)
        return covey_reject(error, "%s: no pose graph: there is no VERTEX_SE2, EDGE_SE2 or SE3:QUAT line",
                            sources->name);
    sort_nodes(p);
    for (size_t i = 0; i < p->ends.count; i++) {
        covey_link *link = &graph->links.items[i / 2];
        COVEY_TRY(look_up(p, sources, p->ends.items[i], i % 2 ? &link->to : &link->from, error));
    }
    COVEY_EACH (fix, p->fixes) {
        uint32_t node;
        COVEY_TRY(look_up(p, sources, *fix, &node, error));
        graph->nodes.items[node].fixed = true;
    }
    if (!guessed)
        covey_graph_chain(graph);
    return COVEY_OK;
}

covey_status covey_g2o_parse(const covey_g2o_source *sources, size_t count, covey_graph *graph, covey_error *error)
{
    parser p = {graph};
    covey_status status = COVEY_OK;
    for (; status == COVEY_OK && p.at.file < count; p.at.file++)
        status = read_source(&p, &sources[p.at.file], error);
    if (status == COVEY_OK)
        status = join_up(&p, sources, error);
    if (status != COVEY_OK)
        covey_graph_release(graph);
    free(p.ends.items);
    free(p.fixes.items);
    covey_index_release(&p.nodes);
    covey_index_release(&p.edges);
    return status;
}

covey_status covey_g2o_load(const char *const *paths, size_t count, covey_graph *graph, covey_error *error)
{
    covey_g2o_source *sources = covey_alloc(count, sizeof *sources);
    covey_status status = COVEY_OK;
    for (size_t i = 0, room = MOST_BYTES; status == COVEY_OK && i < count; i++) {
        covey_buffer content = {0};
        status = covey_file_read(paths[i], room, &content, error);
        sources[i] = (covey_g2o_source){paths[i], content.data, content.size};
        room -= content.size;
    }
    if (status == COVEY_OK)
        status = covey_g2o_parse(sources, count, graph, error);
    for (size_t i = 0; i < count; i++)
        free((void *)sources[i].bytes);
    free(sources);
    return status;
}

static void write_number(covey_buffer *text, double value)
{
    char digits[32];
    snprintf(digits, sizeof digits, " %.15g", value);
    if (strtod(digits, NULL) != value)
        snprintf(digits, sizeof digits, " %.17g", value);
    covey_buffer_append(text, digits, strlen(digits));
}

static void write_pose(covey_buffer *text, bool planar, covey_transform pose)
{
    covey_vec3 t = pose.position;
    covey_quat q = pose.rotation;
    double values[] = {t.x, t.y, planar ? covey_transform_pose(pose).yaw : t.z, q.x, q.y, q.z, q.w};
    for (int i = 0; i < (planar ? 3 : 7); i++)
        write_number(text, values[i]);
}

void covey_g2o_format(const covey_graph *graph, covey_buffer *text)
{
    int n = covey_axes(graph->planar);
    COVEY_EACH (node, graph->nodes) {
        covey_buffer_printf(text, "%s %" PRIu64, vertex_tags[graph->planar], node->id);
        write_pose(text, graph->planar, node->pose);
        covey_buffer_append(text, "\n", 1);
    }
    COVEY_EACH (link, graph->links) {
        covey_buffer_printf(text, "%s %" PRIu64 " %" PRIu64, edge_tags[graph->planar],
                            graph->nodes.items[link->from].id, graph->nodes.items[link->to].id);
        write_pose(text, graph->planar, link->measured);
        for (int i = 0; i < n; i++)
            for (int j = i; j < n; j++)
                write_number(text, link->information.at[i * n + j] * g2o_scale(i, j));
        covey_buffer_append(text, "\n", 1);
    }
    COVEY_EACH (node, graph->nodes)
        if (node->fixed)
            covey_buffer_printf(text, "FIX %" PRIu64 "\n", node->id);
}

covey_status covey_g2o_save(const char *path, const covey_graph *graph, covey_error *error)
{
    covey_buffer text = {0};
    covey_g2o_format(graph, &text);
    covey_status status = covey_file_write(path, text.data, text.size, error);
    covey_buffer_release(&text);
    return status;
}
