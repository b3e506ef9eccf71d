#include "base/json.h"

#include <stdio.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

void covey_json_add_text(cJSON *object, const char *key, const char *text)
{
    char *copy = covey_strdup(text);
    covey_text_mend(copy);
    cJSON_AddStringToObject(object, key, copy);
    free(copy);
}

void covey_json_print(cJSON *object)
{
    char *text = cJSON_PrintUnformatted(object);
    puts(text);
    cJSON_free(text);
    cJSON_Delete(object);
}

covey_status covey_json_read(const char *path, cJSON **value, covey_error *error)
{
    covey_buffer text = {0};
    COVEY_TRY(covey_file_read_text(path, 64 * COVEY_MIB, &text, error));
    const char *stop = text.data;
    *value = cJSON_ParseWithOpts(text.data, &stop, true);
    if (!*value) {
        size_t line = 1;
        for (const char *c = text.data; c < stop; c++)
            line += *c == '\n';
        if (*stop)
            covey_error_set(error, "%s:%zu: not valid JSON at \"%.20s\"", path, line, stop);
        else
            covey_error_set(error, "%s:%zu: the JSON is cut short", path, line);
    }
    covey_buffer_release(&text);
    return *value ? COVEY_OK : COVEY_E_INPUT;
}

covey_status covey_json_write(const char *path, const cJSON *value, covey_error *error)
{
    char *json = cJSON_Print(value);
    covey_buffer text = {0};
    covey_buffer_printf(&text, "%s\n", json);
    covey_status status = covey_file_write(path, text.data, text.size, error);
    covey_buffer_release(&text);
    cJSON_free(json);
    return status;
}
