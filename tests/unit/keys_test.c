#include "host/roster.h"
#include "support/check.h"

static covey_error error;

static covey_status load(const char *text, covey_roster *roster)
{
    return covey_roster_load(covey_test_file("allow.yaml", text), roster, &error);
}

START_TEST(a_list_takes_keys_as_files_and_as_text)
{
    covey_key scout, chief;
    ck_assert_ok(covey_key_generate("scout", &scout, &error));
    ck_assert_ok(covey_key_generate("chief", &chief, &error));
    char *text = covey_format(
        "keys:\r\n- {name: scout, role: Robot, key: scout.pub}\r\n- {name: chief, role: operator, key: '%s'}\r\n",
        chief.public);
    covey_roster roster;
    ck_assert_ok(load(text, &roster));
    ck_assert_int_eq(covey_roster_find(&roster, scout.public)->role, COVEY_ROLE_ROBOT);
    ck_assert_int_eq(covey_roster_find(&roster, chief.public)->role, COVEY_ROLE_OPERATOR);
    ck_assert_str_eq(covey_roster_find(&roster, chief.public)->name, "chief");
    ck_assert(!covey_roster_find(&roster, scout.secret) && !covey_roster_find(&roster, ""));
    free(roster.items);
    free(text);
    ck_assert_ok(load("keys:\n", &roster));
    ck_assert(!covey_roster_find(&roster, scout.public));
}
END_TEST

START_TEST(mistakes_in_a_list_are_located)
{
    covey_roster roster;
    ck_assert_ok(covey_key_generate("a", &(covey_key){0}, &error));
    ck_assert_rejected(load("", &roster), "\"keys\" is missing");
    ck_assert_ok(load("version: 1\nkeys:", &roster));
    ck_assert_rejected(load("version: 2\nkeys:", &roster), "allow.yaml:1: this Covey reads allow lists of version 1");
    ck_assert_rejected(load("keys: a.pub", &roster), "allow.yaml:1: \"keys\" must be a list");
    ck_assert_rejected(load("keys:\n- a.pub", &roster), "allow.yaml:2: \"name\" is missing");
    ck_assert_rejected(load("keys:\n- {name: a, key: a.pub}", &roster), "allow.yaml:2: \"role\" is missing");
    ck_assert_rejected(load("keys:\n- {name: a, rol: robot, key: a.pub}", &roster), "did you mean \"role\"");
    ck_assert_rejected(load("keys:\n- {name: a/b, role: robot, key: a.pub}", &roster), "without a slash");
    ck_assert_rejected(load("keys:\n- {name: a, role: robot, key: b.pub}", &roster),
                       "allow.yaml:2: b.pub: cannot open");
    ck_assert_rejected(load("keys:\n- {name: a, role: robot, key: a.key}", &roster), "holds a secret key");
    ck_assert_rejected(
        load("keys:\n- {name: a, role: robot, key: a.pub}\n- {name: b, role: operator, key: a.pub}", &roster),
        "allow.yaml:3: \"a\" has this key already");
}
END_TEST

static covey_status parse(const char *public, const char *secret)
{
    char *text = covey_format("curve\n  public-key = \"%s\"\n  secret-key = \"%s\"\n", public, secret);
    covey_status status = covey_key_parse(text, "a.key", &(covey_key){0}, &error);
    free(text);
    return status;
}

START_TEST(a_damaged_key_is_refused_without_showing_it)
{
    covey_key a, b;
    ck_assert_ok(covey_key_generate("first", &a, &error));
    ck_assert_ok(covey_key_generate("second", &b, &error));
    ck_assert_ok(parse(a.public, a.secret));
    ck_assert_rejected(parse(a.public, b.secret), "not a pair");
    ck_assert_rejected(parse(a.public, a.secret + 1), "a.key:3: the secret-key is not 40 characters");
    ck_assert(!strstr(error.message, a.secret + 1));
    ck_assert_rejected(parse("########################################", a.secret), "a.key:2"); /* past 2^32 */
}
END_TEST

COVEY_TESTS(a_list_takes_keys_as_files_and_as_text, mistakes_in_a_list_are_located,
            a_damaged_key_is_refused_without_showing_it)
