#include "formats/yaml.h"
#include "support/check.h"

static covey_status parse(const char *text, covey_yaml *yaml, covey_error *error)
{
    return covey_yaml_parse(text, strlen(text), "m.yaml", yaml, error);
}

START_TEST(nodes_know_their_lines)
{
    covey_yaml yaml;
    covey_error error;
    ck_assert_ok(
        parse("\xef\xbb\xbf# caf\xe9\r\nMax_Steps: &n 5\r\nseeds:\r\n  - 1\r\n  - *n\r\n---\r\n", &yaml, &error));
    ck_assert_str_eq(covey_yaml_find(&yaml.root, "max-steps")->text, "5");
    const covey_yaml_node *seeds = covey_yaml_find(&yaml.root, "seeds");
    ck_assert(seeds->kind == COVEY_YAML_LIST && seeds->count == 2 && seeds->line == 3);
    ck_assert_rejected(covey_yaml_reject(&seeds->items[1], &error, "not %s", seeds->items[1].text), "m.yaml:5: not 5");
    covey_yaml_release(&yaml);
    ck_assert_ok(parse("# nothing\n", &yaml, &error));
    ck_assert(yaml.root.kind == COVEY_YAML_MAP && !yaml.root.count);
    covey_yaml_release(&yaml);
}
END_TEST

START_TEST(faults_name_their_line)
{
    static const char *const cases[][2] = {
        {"a_b: 1\nA-b: 2", "m.yaml:2: \"A-b\" is already set on line 1"},
        {"a:\n\tb: 1", "m.yaml:2: YAML does not allow a tab"},
        {"a: [1\nb: 2", "begins on line 1"},
        {"a: 1\n---\nb: 2", "m.yaml:3: a second document"},
        {"a: 1\nb: caf\xe9", "save the file as UTF-8"},
        {"a: 1\nb: \x01", "m.yaml:2: not valid YAML"},
        {"a: &a [*a]", "no anchor"},
        {"a: \"\\0\"", "NUL"},
        {"[a]: 1", "a key must be a name"},
        {"[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "nested deeper"},
    };
    covey_yaml yaml;
    covey_error error;
    for (size_t i = 0; i < COVEY_COUNT(cases); i++)
        ck_assert_rejected(parse(cases[i][0], &yaml, &error), cases[i][1]);
}
END_TEST

START_TEST(aliases_count_in_full)
{
    for (int wide = 0; wide < 2; wide++) {
        covey_buffer text = {0};
        covey_buffer_printf(&text, "- &a0 x\n");
        for (int i = 0; i < 60; i++)
            covey_buffer_printf(&text, "- &a%d [*a%d, *a%d]\n", i + 1, i, wide ? i : 0);
        covey_yaml yaml;
        covey_error error;
        ck_assert_rejected(parse(text.data, &yaml, &error), wide ? "counting aliases" : "nested deeper");
        covey_buffer_release(&text);
    }
}
END_TEST

START_TEST(text_is_quoted_unless_it_is_safe)
{
    static const char *const cases[][2] = {
        {"maps/a-1.pgm", "maps/a-1.pgm"},  {"No", "\"No\""}, {"1e3", "\"1e3\""}, {"", "\"\""}, {"\xe9", "\"?\""},
        {"é: \"\n", "\"é: \\\"\\u000a\""},
    };
    for (size_t i = 0; i < COVEY_COUNT(cases); i++) {
        covey_buffer text = {0};
        covey_yaml_quote(&text, cases[i][0]);
        ck_assert_str_eq(text.data, cases[i][1]);
        covey_buffer_release(&text);
    }
}
END_TEST

COVEY_TESTS(nodes_know_their_lines, faults_name_their_line, aliases_count_in_full, text_is_quoted_unless_it_is_safe)
