#include <string.h>

#include "formats/yaml.h"
#include "fuzz/fuzz.h"

static void check_quoting(const char *text)
{
    covey_buffer list = {0};
    covey_buffer_printf(&list, "[");
    covey_yaml_quote(&list, text);
    covey_buffer_printf(&list, "]");
    covey_yaml yaml;
    assert(covey_yaml_parse(list.data, list.size, "quoted", &yaml, NULL) == COVEY_OK);
    assert(yaml.root.count == 1 && strcmp(yaml.root.items[0].text, text) == 0);
    covey_yaml_release(&yaml);
    covey_buffer_release(&list);
}

/* Returns the number of nodes. */
static size_t walk(const covey_yaml_node *node, int depth)
{
    assert(depth <= COVEY_YAML_MOST_DEPTH && node->line > 0);
    if (depth < 2)
        check_quoting(node->text);
    size_t count = 1;
    COVEY_EACH (child, *node) {
        assert(node->kind == COVEY_YAML_LIST ? !child->key : covey_yaml_find(node, child->key) == child);
        count += walk(child, depth + 1);
    }
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    covey_yaml yaml;
    covey_error error;
    if (covey_yaml_parse(bytes, size, "input", &yaml, &error) == COVEY_OK)
        assert(walk(&yaml.root, 0) <= COVEY_YAML_MOST_NODES);
    covey_yaml_release(&yaml);
    return 0;
}
