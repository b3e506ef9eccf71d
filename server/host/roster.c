#include "host/roster.h"

#include <string.h>

#include "base/file.h"
#include "base/text.h"

static const char *const sections[] = {"keys", "version", NULL};
static const char *const fields[] = {"name", "role", "key", NULL};
static const char *const roles[] = {"robot", "observer", "operator", NULL}; /* from COVEY_ROLE_ROBOT on */

static covey_status located(covey_status status, const covey_yaml_node *node, covey_error *error)
{
    if (status != COVEY_OK)
        covey_yaml_locate(node, error);
    return status;
}

/* A map must have all the `names` but a version, and no others. */
static covey_status check_shape(const covey_yaml_node *map, const char *const *names, covey_error *error)
{
    if (map->kind == COVEY_YAML_MAP)
        COVEY_EACH (value, *map)
            if (covey_text_choose("setting", value->key, names, error) < 0)
                return located(COVEY_E_INPUT, value, error);
    for (const char *const *name = names; *name; name++)
        if (!covey_yaml_find(map, *name) && strcmp(*name, "version") != 0)
            return covey_yaml_reject(
                map, error, "\"%s\" is missing; write keys: [{name: scout, role: robot, key: scout.pub}]", *name);
    return COVEY_OK;
}

static covey_status read_key(const covey_yaml_node *node, covey_member *member, covey_error *error)
{
    if (covey_key_is_z85(node->text) && !covey_path_has_extension(node->text, ".pub")) {
        memcpy(member->key, node->text, sizeof member->key);
        return COVEY_OK;
    }
    if (!node->text[0] || strcmp(node->text, "-") == 0)
        return covey_reject(error, "a key is the path of a .pub file, or its %d characters in quotes",
                            COVEY_KEY_LENGTH);
    char *path = covey_path_beside(node->path, node->text);
    covey_key key;
    covey_status status = covey_key_load_public(path, &key, error);
    free(path);
    if (status == COVEY_OK)
        memcpy(member->key, key.public, sizeof member->key);
    return status;
}

static covey_status add_member(const covey_yaml_node *entry, covey_roster *roster, covey_error *error)
{
    COVEY_TRY(check_shape(entry, fields, error));
    const covey_yaml_node *name = covey_yaml_find(entry, "name"), *role = covey_yaml_find(entry, "role"),
                          *key = covey_yaml_find(entry, "key");
    COVEY_TRY(located(covey_key_check_name(name->text, error), name, error));
    int choice = covey_text_choose("role", role->text, roles, error);
    if (choice < 0)
        return located(COVEY_E_INPUT, role, error);
    covey_member member = {.role = (covey_role)(COVEY_ROLE_ROBOT + choice)};
    memcpy(member.name, name->text, strlen(name->text));
    COVEY_TRY(located(read_key(key, &member, error), key, error));
    COVEY_EACH (other, *roster)
        if (strcmp(other->key, member.key) == 0)
            return covey_yaml_reject(key, error, "\"%s\" has this key already; make another with: covey keygen NAME",
                                     other->name);
    COVEY_PUSH(*roster, member);
    return COVEY_OK;
}

static covey_status add_members(const covey_yaml_node *root, covey_roster *roster, covey_error *error)
{
    COVEY_TRY(covey_yaml_check_version(root, "allow lists", 1, error));
    COVEY_TRY(check_shape(root, sections, error));
    const covey_yaml_node *list = covey_yaml_find(root, "keys");
    /* Nothing after the colon is what remains when the last key has been revoked. */
    if (list->kind == COVEY_YAML_MAP || list->text[0])
        return covey_yaml_reject(list, error, "\"keys\" must be a list; begin each entry with a dash");
    COVEY_EACH (entry, *list)
        COVEY_TRY(add_member(entry, roster, error));
    return COVEY_OK;
}

static int compare_key(const void *key, const void *member)
{
    return strcmp(key, ((const covey_member *)member)->key);
}

static int compare_members(const void *a, const void *b)
{
    return compare_key(((const covey_member *)a)->key, b);
}

covey_status covey_roster_read(const covey_yaml_node *root, covey_roster *roster, covey_error *error)
{
    *roster = (covey_roster){0};
    covey_status status = add_members(root, roster, error);
    if (status != COVEY_OK) {
        free(roster->items);
        *roster = (covey_roster){0};
    }
    if (roster->count)
        qsort(roster->items, roster->count, sizeof *roster->items, compare_members);
    return status;
}

covey_status covey_roster_load(const char *path, covey_roster *roster, covey_error *error)
{
    covey_yaml yaml;
    COVEY_TRY(covey_yaml_load(path, &yaml, error));
    covey_status status = covey_roster_read(&yaml.root, roster, error);
    covey_yaml_release(&yaml);
    return status;
}

const covey_member *covey_roster_find(const covey_roster *roster, const char *key)
{
    return roster->count ? bsearch(key, roster->items, roster->count, sizeof *roster->items, compare_key) : NULL;
}
