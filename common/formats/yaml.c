#include "formats/yaml.h"

#include <ctype.h>
#include <string.h>
#include <yaml.h>

#include "base/file.h"
#include "base/text.h"

#define REPLACEMENT "\xef\xbf\xbd" /* U+FFFD */

/* What a subtree costs with its aliases written out. */
typedef struct {
    size_t nodes, bytes, depth;
} weight;

typedef struct {
    const char *name;
    covey_yaml_node node;
    weight weight;
} anchor;

typedef COVEY_ARRAY(covey_yaml_node) node_list;

typedef struct {
    yaml_parser_t parser;
    yaml_event_t event;
    const covey_buffer *text;
    bool legacy; /* the file is not UTF-8 */
    const char *path;
    covey_arena *arena;
    COVEY_ARRAY(anchor) anchors;
    weight total; /* `depth` is the deepest level reached within the node being read */
    covey_error *error;
} reader;

static const void *keep(reader *in, const void *items, size_t count, size_t size)
{
    void *kept = covey_arena_alloc(in->arena, count + 1, size);
    return count ? memcpy(kept, items, count * size) : kept;
}

static const char *keep_text(reader *in, const void *text)
{
    return keep(in, text, strlen(text), 1);
}

static size_t line_at(const covey_buffer *text, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < offset && i < text->size; i++)
        line += text->data[i] == '\n';
    return line;
}

static covey_status reject_syntax(const reader *in)
{
    const yaml_parser_t *parser = &in->parser;
    const char *problem = parser->problem ? parser->problem : "out of memory";
    covey_yaml_node place = {.path = in->path, .line = parser->problem_mark.line + 1};
    if (parser->error == YAML_READER_ERROR)
        place.line = line_at(in->text, parser->problem_offset);
    if (parser->error == YAML_SCANNER_ERROR && *parser->buffer.pointer == '\t')
        return covey_yaml_reject(&place, in->error, "YAML does not allow a tab here; indent with spaces");
    if (parser->context && parser->context_mark.line + 1 != place.line)
        return covey_yaml_reject(&place, in->error, "not valid YAML: %s (%s that begins on line %zu)", problem,
                                 parser->context, parser->context_mark.line + 1);
    return covey_yaml_reject(&place, in->error, "not valid YAML: %s", problem);
}

static covey_status advance(reader *in)
{
    yaml_event_delete(&in->event);
    return yaml_parser_parse(&in->parser, &in->event) ? COVEY_OK : reject_syntax(in);
}

static covey_status charge(reader *in, const covey_yaml_node *node, weight cost, size_t depth)
{
    in->total.nodes += cost.nodes;
    in->total.bytes += cost.bytes;
    in->total.depth = COVEY_MAX(in->total.depth, depth + cost.depth);
    if (in->total.depth > COVEY_YAML_MOST_DEPTH)
        return covey_yaml_reject(node, in->error, "nested deeper than the limit of %d", COVEY_YAML_MOST_DEPTH);
    if (in->total.nodes > COVEY_YAML_MOST_NODES || in->total.bytes > COVEY_YAML_MOST_BYTES)
        return covey_yaml_reject(node, in->error, "past the limit of %d values or %d bytes, counting aliases in full",
                                 COVEY_YAML_MOST_NODES, COVEY_YAML_MOST_BYTES);
    return COVEY_OK;
}

static covey_status read_alias(reader *in, size_t depth, covey_yaml_node *node)
{
    const char *name = (const char *)in->event.data.alias.anchor;
    for (size_t i = in->anchors.count; i--;) {
        const anchor *known = &in->anchors.items[i];
        if (strcmp(known->name, name) == 0) {
            size_t line = node->line;
            *node = known->node;
            node->line = line;
            return charge(in, node, known->weight, depth);
        }
    }
    return covey_yaml_reject(node, in->error, "the alias *%.80s has no anchor before it; quote it if it is text", name);
}

static covey_status read_scalar(reader *in, size_t depth, covey_yaml_node *node)
{
    size_t length = in->event.data.scalar.length;
    node->text = keep(in, in->event.data.scalar.value, length, 1);
    if (strlen(node->text) != length)
        return covey_yaml_reject(node, in->error, "text may not hold a NUL");
    if (in->legacy && strstr(node->text, REPLACEMENT))
        return covey_yaml_reject(node, in->error, "\"%.80s\" is not UTF-8; save the file as UTF-8", node->text);
    return charge(in, node, (weight){.nodes = 1, .bytes = length}, depth);
}

static covey_status read_node(reader *in, size_t depth, covey_yaml_node *node);

static covey_status read_entry(reader *in, size_t depth, const node_list *earlier, covey_yaml_node *value)
{
    covey_yaml_node key, map = {.kind = COVEY_YAML_MAP, .items = earlier->items, .count = earlier->count};
    COVEY_TRY(read_node(in, depth, &key));
    if (key.kind != COVEY_YAML_SCALAR)
        return covey_yaml_reject(&key, in->error, "a key must be a name, not a list or a map");
    const covey_yaml_node *twin = covey_yaml_find(&map, key.text);
    if (twin)
        return covey_yaml_reject(&key, in->error, "\"%.80s\" is already set on line %zu; remove one of the two",
                                 key.text, twin->line);
    COVEY_TRY(advance(in));
    COVEY_TRY(read_node(in, depth, value));
    value->key = key.text;
    value->line = key.line;
    return COVEY_OK;
}

static covey_status read_children(reader *in, size_t depth, bool keyed, node_list *children)
{
    for (;;) {
        COVEY_TRY(advance(in));
        if (in->event.type == YAML_SEQUENCE_END_EVENT || in->event.type == YAML_MAPPING_END_EVENT)
            return COVEY_OK;
        covey_yaml_node child;
        COVEY_TRY(keyed ? read_entry(in, depth, children, &child) : read_node(in, depth, &child));
        COVEY_PUSH(*children, child);
    }
}

static covey_status read_collection(reader *in, size_t depth, covey_yaml_node *node)
{
    node->kind = in->event.type == YAML_MAPPING_START_EVENT ? COVEY_YAML_MAP : COVEY_YAML_LIST;
    COVEY_TRY(charge(in, node, (weight){.nodes = 1}, depth));
    node_list children = {0};
    covey_status status = read_children(in, depth + 1, node->kind == COVEY_YAML_MAP, &children);
    node->items = keep(in, children.items, children.count, sizeof *children.items);
    node->count = children.count;
    free(children.items);
    return status;
}

static const yaml_char_t *anchor_of(const yaml_event_t *event)
{
    if (event->type == YAML_SCALAR_EVENT)
        return event->data.scalar.anchor;
    return event->type == YAML_MAPPING_START_EVENT ? event->data.mapping_start.anchor
                                                   : event->data.sequence_start.anchor;
}

/* Reads the node that the current event begins, and stops on its last event. */
static covey_status read_node(reader *in, size_t depth, covey_yaml_node *node)
{
    *node = (covey_yaml_node){.text = "", .path = in->path, .line = in->event.start_mark.line + 1};
    if (in->event.type == YAML_ALIAS_EVENT)
        return read_alias(in, depth, node);
    const char *name = anchor_of(&in->event) ? keep_text(in, anchor_of(&in->event)) : NULL;
    weight before = in->total;
    in->total.depth = depth;
    COVEY_TRY(in->event.type == YAML_SCALAR_EVENT ? read_scalar(in, depth, node) : read_collection(in, depth, node));
    weight own = {in->total.nodes - before.nodes, in->total.bytes - before.bytes, in->total.depth - depth};
    in->total.depth = COVEY_MAX(in->total.depth, before.depth);
    if (name)
        COVEY_PUSH(in->anchors, (anchor){name, *node, own});
    return COVEY_OK;
}

/* Empty documents, such as a stray "---" leaves, are passed over. */
static covey_status read_stream(reader *in, covey_yaml_node *root)
{
    *root = (covey_yaml_node){.kind = COVEY_YAML_MAP, .text = "", .path = in->path, .line = 1};
    for (bool found = false; in->event.type != YAML_STREAM_END_EVENT;) {
        COVEY_TRY(advance(in));
        if (in->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        covey_yaml_node node;
        COVEY_TRY(advance(in));
        COVEY_TRY(read_node(in, 0, &node));
        if (node.kind == COVEY_YAML_SCALAR && !node.text[0])
            continue;
        if (found)
            return covey_yaml_reject(&node, in->error, "a second document begins here; remove the \"---\" before it");
        *root = node;
        found = true;
    }
    return COVEY_OK;
}

/* libyaml refuses a legacy code page even in a comment, where it does no harm. */
static void replace_legacy_bytes(covey_buffer *text)
{
    covey_buffer sound = {0};
    for (const char *at = text->data; *at; at++)
        covey_buffer_append(&sound, isascii(*at) ? at : REPLACEMENT, isascii(*at) ? 1 : strlen(REPLACEMENT));
    covey_buffer_release(text);
    *text = sound;
}

static covey_status parse_text(covey_buffer *text, const char *path, covey_yaml *yaml, covey_error *error)
{
    reader in = {.text = text, .legacy = !covey_text_is_utf8(text->data), .arena = &yaml->arena, .error = error};
    if (!yaml_parser_initialize(&in.parser))
        return covey_fail(error, "%s: out of memory", path);
    if (in.legacy)
        replace_legacy_bytes(text);
    in.path = keep_text(&in, path);
    yaml_parser_set_input_string(&in.parser, (const unsigned char *)text->data, text->size);
    covey_status status = read_stream(&in, &yaml->root);
    yaml_event_delete(&in.event);
    yaml_parser_delete(&in.parser);
    free(in.anchors.items);
    if (status != COVEY_OK)
        covey_yaml_release(yaml);
    return status;
}

covey_status covey_yaml_parse(const void *bytes, size_t size, const char *path, covey_yaml *yaml, covey_error *error)
{
    *yaml = (covey_yaml){0};
    if (size > COVEY_YAML_MOST_BYTES)
        return covey_reject(error, "%s: larger than the limit of %d bytes for YAML", path, COVEY_YAML_MOST_BYTES);
    covey_buffer text = {0};
    covey_buffer_append(&text, bytes, size);
    covey_status status = covey_text_decode(&text, error);
    if (status == COVEY_OK)
        status = parse_text(&text, path, yaml, error);
    else
        covey_error_locate(error, "%s", path);
    covey_buffer_release(&text);
    return status;
}

covey_status covey_yaml_load(const char *path, covey_yaml *yaml, covey_error *error)
{
    *yaml = (covey_yaml){0};
    covey_buffer content = {0};
    COVEY_TRY(covey_file_read(path, COVEY_YAML_MOST_BYTES, &content, error));
    covey_status status = covey_yaml_parse(content.data, content.size, path, yaml, error);
    covey_buffer_release(&content);
    return status;
}

void covey_yaml_release(covey_yaml *yaml)
{
    covey_arena_release(&yaml->arena);
    *yaml = (covey_yaml){0};
}

const covey_yaml_node *covey_yaml_find(const covey_yaml_node *map, const char *key)
{
    if (map->kind == COVEY_YAML_MAP)
        COVEY_EACH (value, *map)
            if (covey_text_same_name(value->key, key))
                return value;
    return NULL;
}

void covey_yaml_locate(const covey_yaml_node *node, covey_error *error)
{
    covey_error_locate(error, "%s:%zu", node->path, node->line);
}

/* Whether the text, left bare, would be neither syntax, a number, a truth value nor null. */
static bool safe_bare(const char *text)
{
    static const char *const reserved[] = {"y", "n", "yes", "no", "on", "off", "true", "false", "null", NULL};
    if (covey_text_among(text, reserved))
        return false;
    for (const char *at = text; *at; at++)
        if (!isascii(*at) || !(isalnum(*at) || strchr("_-./", *at)))
            return false;
    return isalpha(text[0]) || text[0] == '/';
}

/* Decodes one character of sound UTF-8, and moves past it. */
static unsigned next_character(const unsigned char **at)
{
    unsigned code = *(*at)++;
    int more = (code >= 0xc0) + (code >= 0xe0) + (code >= 0xf0);
    for (code &= more ? 0x3fU >> more : 0x7f; more--;)
        code = code << 6 | (*(*at)++ & 0x3f);
    return code;
}

/* Whether YAML takes the character as it stands, and not for a line break. */
static bool printable(unsigned code)
{
    return (code >= ' ' && code < 0x7f) ||
           (code >= 0xa0 && code != 0x2028 && code != 0x2029 && code != 0xfeff && code != 0xfffe && code != 0xffff);
}

void covey_yaml_quote(covey_buffer *out, const char *text)
{
    if (safe_bare(text)) {
        covey_buffer_printf(out, "%s", text);
        return;
    }
    bool utf8 = covey_text_is_utf8(text);
    covey_buffer_append(out, "\"", 1);
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        const unsigned char *start = at;
        unsigned code = utf8 ? next_character(&at) : *at++;
        if (code > (utf8 ? 0x10ffffU : 0x7fU))
            covey_buffer_append(out, "?", 1);
        else if (code == '"' || code == '\\')
            covey_buffer_printf(out, "\\%c", (int)code);
        else if (printable(code))
            covey_buffer_append(out, start, (size_t)(at - start));
        else
            covey_buffer_printf(out, "\\u%04x", code);
    }
    covey_buffer_append(out, "\"", 1);
}

covey_status covey_yaml_check_version(const covey_yaml_node *root, const char *kind, int known, covey_error *error)
{
    const covey_yaml_node *version = covey_yaml_find(root, "version");
    double number;
    if (version && (!covey_text_number(version->text, &number) || number != known))
        return covey_yaml_reject(version, error, "this Covey reads %s of version %d, not \"%.20s\"", kind, known,
                                 version->text);
    return COVEY_OK;
}
