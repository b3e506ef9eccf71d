/* The same bytes as a key file and as an allow list. */
#include <string.h>

#include "base/text.h"
#include "fuzz/fuzz.h"
#include "host/roster.h"

static void read_as_key(const uint8_t *bytes, size_t size)
{
    covey_buffer text = {0};
    covey_buffer_append(&text, bytes, size);
    covey_key key;
    covey_error error;
    if (covey_text_decode(&text, &error) == COVEY_OK && covey_key_parse(text.data, "input", &key, &error) == COVEY_OK)
        assert(covey_key_is_z85(key.public) && (!key.secret[0] || covey_key_is_z85(key.secret)));
    covey_buffer_release(&text);
}

/* An absolute path would have the fuzzer open whatever file it hit upon. */
static bool names_a_file(const covey_yaml_node *node)
{
    bool found = node->text[0] == '/';
    COVEY_EACH (child, *node)
        found |= names_a_file(child);
    return found;
}

static void read_as_list(const uint8_t *bytes, size_t size)
{
    covey_yaml yaml;
    covey_roster roster = {0};
    covey_error error;
    if (covey_yaml_parse(bytes, size, "/dev/null/input", &yaml, &error) == COVEY_OK && !names_a_file(&yaml.root))
        covey_roster_read(&yaml.root, &roster, &error);
    COVEY_EACH (member, roster)
        assert(covey_roster_find(&roster, member->key) == member && member->name[0] && member->role != COVEY_ROLE_ANY);
    free(roster.items);
    covey_yaml_release(&yaml);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    read_as_key(bytes, size);
    read_as_list(bytes, size);
    return 0;
}
