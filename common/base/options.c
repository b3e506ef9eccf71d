#include "base/options.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

const covey_option *covey_option_find(const covey_option_group *groups, const char *what, const char *name,
                                      void **settings, covey_error *error)
{
    COVEY_ARRAY(const char *) names = {0};
    for (const covey_option_group *group = groups; group->options; group++) {
        for (const covey_option *option = group->options; option->name; option++) {
            if (covey_text_same_name(name, option->name)) {
                free(names.items);
                *settings = group->settings;
                return option;
            }
            COVEY_PUSH(names, option->name);
        }
    }
    COVEY_PUSH(names, NULL);
    covey_text_choose(what, name, names.items, error);
    free(names.items);
    return NULL;
}

size_t covey_option_numbers(const char *text, double *numbers, size_t most)
{
    char *copy = covey_strdup(text), *cursor = copy;
    size_t count = 0;
    bool sound = true;
    for (char *word; sound && (word = covey_text_word(&cursor, ", \t")); count++)
        sound = count < most && covey_text_number(word, &numbers[count]) && isfinite(numbers[count]);
    free(copy);
    return sound ? count : 0;
}

static covey_status set_switch(bool *field, const char *text, covey_error *error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1", NULL};
    int choice = covey_text_find(text, words);
    if (choice < 0)
        return covey_reject(error, "\"%.80s\" is neither true nor false", text);
    *field = choice % 2;
    return COVEY_OK;
}

static covey_status set_number(const covey_option *option, void *field, const char *text, covey_error *error)
{
    bool whole = option->kind == COVEY_OPTION_INTEGER;
    double value;
    if (!covey_text_number(text, &value) || !(value >= option->min && value <= option->max) ||
        (whole && value != floor(value)))
        return covey_reject(error, "\"%.80s\" is not a %snumber from %.10g to %.10g", text, whole ? "whole " : "",
                            option->min, option->max);
    if (whole)
        *(int *)field = (int)value;
    else
        *(double *)field = value;
    return COVEY_OK;
}

static covey_status set_seed(uint64_t *field, const char *text, covey_error *error)
{
    char *end;
    errno = 0;
    uint64_t value = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)text[0]) || *end || errno)
        return covey_reject(error, "\"%.80s\" is not a whole number from 0 to %" PRIu64, text, UINT64_MAX);
    *field = value;
    return COVEY_OK;
}

static covey_status set_choice(const covey_option *option, int *field, const char *text, covey_error *error)
{
    int choice = covey_text_choose(option->name, text, option->choices, error);
    if (choice < 0)
        return COVEY_E_INPUT;
    *field = choice;
    return COVEY_OK;
}

static covey_status set_text(char *field, const char *text, covey_error *error)
{
    if (strlen(text) >= COVEY_TEXT_SIZE)
        return covey_reject(error, "longer than the limit of %d bytes", COVEY_TEXT_SIZE - 1);
    memmove(field, text, strlen(text) + 1);
    return COVEY_OK;
}

static covey_status set_point(covey_vec3 *field, const char *text, covey_error *error)
{
    double n[3] = {0, 0, NAN};
    if (covey_option_numbers(text, n, 3) < 2)
        return covey_reject(error, "\"%.80s\" is not a point; write X,Y or X,Y,Z in metres", text);
    *field = (covey_vec3){n[0], n[1], n[2]};
    return COVEY_OK;
}

static covey_status set_box(covey_box *field, const char *text, covey_error *error)
{
    double n[6] = {0};
    size_t count = covey_option_numbers(text, n, 6);
    covey_box box = count == 6 ? (covey_box){{n[0], n[1], n[2]}, {n[3], n[4], n[5]}}
                               : (covey_box){{n[0], n[1], -INFINITY}, {n[2], n[3], INFINITY}};
    if ((count != 4 && count != 6) || box.min.x >= box.max.x || box.min.y >= box.max.y || box.min.z >= box.max.z)
        return covey_reject(error, "\"%.80s\" is not a box; write X0,Y0,X1,Y1 or X0,Y0,Z0,X1,Y1,Z1, lower corner first",
                            text);
    *field = box;
    return COVEY_OK;
}

covey_status covey_option_set(const covey_option *option, void *settings, const char *text, covey_error *error)
{
    void *field = (char *)settings + option->offset;
    switch (option->kind) {
    case COVEY_OPTION_SWITCH:
        return set_switch(field, text, error);
    case COVEY_OPTION_INTEGER:
    case COVEY_OPTION_NUMBER:
        return set_number(option, field, text, error);
    case COVEY_OPTION_SEED:
        return set_seed(field, text, error);
    case COVEY_OPTION_CHOICE:
        return set_choice(option, field, text, error);
    case COVEY_OPTION_POINT:
        return set_point(field, text, error);
    case COVEY_OPTION_BOX:
        return set_box(field, text, error);
    default:
        return set_text(field, text, error);
    }
}

/* The finite ones, each with the fewest digits that read back exactly. */
static void format_numbers(const double *numbers, size_t count, covey_buffer *text)
{
    for (size_t i = 0; i < count; i++) {
        char brief[32];
        snprintf(brief, sizeof brief, "%.15g", numbers[i]);
        if (isfinite(numbers[i]))
            covey_buffer_printf(text, "%s%.*g", i ? "," : "", strtod(brief, NULL) == numbers[i] ? 15 : 17, numbers[i]);
    }
}

void covey_option_format(const covey_option *option, const void *settings, covey_buffer *text)
{
    const void *field = (const char *)settings + option->offset;
    covey_buffer_extend(text, 0);
    switch (option->kind) {
    case COVEY_OPTION_SWITCH:
        covey_buffer_printf(text, "%s", *(const bool *)field ? "true" : "false");
        break;
    case COVEY_OPTION_INTEGER:
        covey_buffer_printf(text, "%d", *(const int *)field);
        break;
    case COVEY_OPTION_SEED:
        covey_buffer_printf(text, "%" PRIu64, *(const uint64_t *)field);
        break;
    case COVEY_OPTION_NUMBER:
        format_numbers(field, 1, text);
        break;
    case COVEY_OPTION_CHOICE:
        covey_buffer_printf(text, "%s", option->choices[*(const int *)field]);
        break;
    case COVEY_OPTION_POINT: {
        const covey_vec3 *p = field;
        format_numbers((double[]){p->x, p->y, p->z}, 3, text);
        break;
    }
    case COVEY_OPTION_BOX: {
        const covey_box *b = field;
        format_numbers((double[]){b->min.x, b->min.y, b->min.z, b->max.x, b->max.y, b->max.z}, 6, text);
        break;
    }
    default:
        covey_buffer_printf(text, "%s", (const char *)field);
    }
}
