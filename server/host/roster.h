/* The allow list: whose keys may connect, and as what.
 *
 *     keys:
 *       - {name: scout, role: robot, key: scout.pub}
 */
#pragma once

#include "coordinator/coordinator.h"
#include "formats/yaml.h"
#include "wire/keys.h"

typedef struct {
    char key[COVEY_KEY_LENGTH + 1];
    char name[COVEY_MOST_KEY_NAME_BYTES + 1];
    covey_role role;
} covey_member;

/* Release its items with free(). */
typedef COVEY_ARRAY(covey_member) covey_roster;

/* On failure there is nothing to release. Paths of keys are relative to the list. */
covey_status covey_roster_load(const char *path, covey_roster *roster, covey_error *error);
covey_status covey_roster_read(const covey_yaml_node *root, covey_roster *roster, covey_error *error);

/* The member with this public key, in Z85, or NULL. */
const covey_member *covey_roster_find(const covey_roster *roster, const char *key);
