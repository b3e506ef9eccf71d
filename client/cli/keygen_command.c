/* covey keygen: a key for a coordinator, a robot or a person. */
#include <stdio.h>
#include <string.h>

#include "base/json.h"
#include "base/memory.h"
#include "cli/command.h"
#include "wire/keys.h"

static void print(const char *stem, const covey_key *key, bool json)
{
    char *public_path = covey_format("%s.pub", stem), *secret_path = covey_format("%s.key", stem);
    if (json) {
        cJSON *result = cJSON_CreateObject();
        cJSON_AddStringToObject(result, "public_key", key->public);
        cJSON_AddStringToObject(result, "public_file", public_path);
        cJSON_AddStringToObject(result, "secret_file", secret_path);
        covey_json_print(result);
    } else {
        printf("%s  the public key, to hand out\n%s  the secret key, to keep on this machine\n", public_path,
               secret_path);
    }
    free(public_path);
    free(secret_path);
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, (covey_option_group[]){{0}}, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    const char *stem = arguments.operands[0], *slash = strrchr(stem, '/');
    COVEY_TRY(covey_key_check_name(slash ? slash + 1 : stem, error));
    covey_key key;
    COVEY_TRY(covey_key_generate(stem, &key, error));
    print(stem, &key, arguments.json);
    return COVEY_OK;
}

const covey_command covey_keygen_command = {
    {"covey keygen", "NAME", "Makes a key: NAME.pub, and NAME.key for its owner only.", "covey keygen scout", 1, 1},
    run};
