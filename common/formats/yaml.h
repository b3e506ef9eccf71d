/* YAML files as small trees in which every node knows its line. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"
#include "base/memory.h"

/* Nodes and bytes are counted with every alias written out, so a reader may walk the whole tree. */
enum {
    COVEY_YAML_MOST_BYTES = 1 << 20,
    COVEY_YAML_MOST_NODES = 20000,
    COVEY_YAML_MOST_DEPTH = 32
};

typedef enum {
    COVEY_YAML_SCALAR,
    COVEY_YAML_LIST,
    COVEY_YAML_MAP,
} covey_yaml_kind;

/* COVEY_EACH (child, *node) visits a list's items, or a map's values, in the file's order. */
typedef struct covey_yaml_node {
    covey_yaml_kind kind;
    const char *text; /* UTF-8; "" for a missing value, a list or a map */
    const char *key;  /* for a value in a map; otherwise NULL */
    const struct covey_yaml_node *items;
    size_t count;
    const char *path;
    size_t line; /* from 1; for a value in a map, that of its key */
} covey_yaml_node;

/* Owns every node and string under `root`. */
typedef struct {
    covey_yaml_node root;
    covey_arena arena;
} covey_yaml;

/* Reads one document, in any encoding that covey_text_decode knows. An empty one is an empty map. Keys are scalars,
 * and no two in a map are the same by covey_text_same_name. On failure there is nothing to release. */
covey_status covey_yaml_load(const char *path, covey_yaml *yaml, covey_error *error);
/* The same from memory. `path` is only for messages. */
covey_status covey_yaml_parse(const void *bytes, size_t size, const char *path, covey_yaml *yaml, covey_error *error);
void covey_yaml_release(covey_yaml *yaml);

/* The value of `key`, by covey_text_same_name. NULL if there is none, or if `map` is not a map. */
const covey_yaml_node *covey_yaml_find(const covey_yaml_node *map, const char *key);

/* Puts "PATH:LINE: " before the message already in `error`. */
void covey_yaml_locate(const covey_yaml_node *node, covey_error *error);

/* covey_reject, at a node. */
#define covey_yaml_reject(node, error, ...)                                                                            \
    (covey_error_set(error, __VA_ARGS__), covey_yaml_locate(node, error), COVEY_E_INPUT)

/* Appends a scalar that any YAML reader takes for this string: bare if that is safe, otherwise in double quotes.
 * If the text is not UTF-8, bytes outside ASCII become '?'. */
void covey_yaml_quote(covey_buffer *out, const char *text);

/* Refuses a file whose `version` is not the known one; it may have none. `kind` is a plural, such as "missions". */
covey_status covey_yaml_check_version(const covey_yaml_node *root, const char *kind, int known, covey_error *error);
