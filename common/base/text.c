#include "base/text.h"

#include <ctype.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>

#include "base/memory.h"

enum {
    LONGEST_NAME = 63,
    MOST_LISTED = 16
};

/* Returns false if the input is not sound. */
static bool convert_to_utf8(const char *encoding, const char *bytes, size_t size, covey_buffer *out)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    size_t room = 2 * size;
    char *from = (char *)bytes, *to = covey_buffer_extend(out, room);
    bool sound = iconv(converter, &from, &size, &to, &room) != (size_t)-1;
    covey_buffer_truncate(out, out->size - room);
    iconv_close(converter);
    return sound;
}

static const char *utf16_encoding(const covey_buffer *text)
{
    if (text->size < 2)
        return NULL;
    const unsigned char *first = (const unsigned char *)text->data;
    if ((first[0] == 0xff && first[1] == 0xfe) || (first[0] && !first[1]))
        return "UTF-16LE";
    if ((first[0] == 0xfe && first[1] == 0xff) || (!first[0] && first[1]))
        return "UTF-16BE";
    return NULL;
}

covey_status covey_text_decode(covey_buffer *text, covey_error *error)
{
    covey_buffer_extend(text, 0);
    const char *encoding = utf16_encoding(text);
    if (encoding) {
        covey_buffer wide = *text;
        *text = (covey_buffer){0};
        bool sound = convert_to_utf8(encoding, wide.data, wide.size, text);
        covey_buffer_release(&wide);
        if (!sound)
            return covey_reject(error, "not text, or UTF-16 that is cut short; save it as UTF-8");
    }
    if (memchr(text->data, '\0', text->size))
        return covey_reject(error, "not a text file (it holds NUL bytes)");
    const char *from = text->data;
    while (strncmp(from, "\xef\xbb\xbf", 3) == 0)
        from += 3;
    char *to = text->data;
    for (; *from; from++)
        if (from[0] != '\r' || from[1] != '\n')
            *to++ = *from == '\r' ? '\n' : *from;
    if (to > text->data && to[-1] == '\x1a') /* the end mark of DOS editors */
        to--;
    covey_buffer_truncate(text, (size_t)(to - text->data));
    return COVEY_OK;
}

bool covey_text_is_utf8(const char *text)
{
    covey_buffer copy = {0};
    bool sound = convert_to_utf8("UTF-8", text, strlen(text), &copy);
    covey_buffer_release(&copy);
    return sound;
}

void covey_text_mend(char *text)
{
    if (!covey_text_is_utf8(text))
        for (; *text; text++)
            *text = *text & 0x80 ? '?' : *text;
}

static char *cut(char **cursor, const char *separators)
{
    char *start = *cursor;
    if (!*start)
        return NULL;
    char *end = start + strcspn(start, separators);
    *cursor = *end ? end + 1 : end;
    *end = '\0';
    return start;
}

char *covey_text_line(char **cursor)
{
    return cut(cursor, "\n");
}

char *covey_text_word(char **cursor, const char *separators)
{
    *cursor += strspn(*cursor, separators);
    return cut(cursor, separators);
}

bool covey_text_number(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return end != text && !end[strspn(end, " \t\n")];
}

static int fold(char c)
{
    return c == '_' ? '-' : tolower((unsigned char)c);
}

bool covey_text_same_name(const char *a, const char *b)
{
    for (; *a && fold(*a) == fold(*b); a++)
        b++;
    return !*a && !*b;
}

/* Levenshtein distance. */
static size_t edits_between(const char *a, const char *b)
{
    size_t length = strnlen(b, LONGEST_NAME), row[LONGEST_NAME + 1];
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replaced = diagonal + (fold(*a) != fold(b[j - 1]));
            size_t inserted = COVEY_MIN(row[j], row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = COVEY_MIN(replaced, inserted);
        }
    }
    return row[length];
}

int covey_text_find(const char *word, const char *const *names)
{
    for (int i = 0; names[i]; i++)
        if (covey_text_same_name(word, names[i]))
            return i;
    return -1;
}

int covey_text_choose(const char *what, const char *word, const char *const *names, covey_error *error)
{
    int found = covey_text_find(word, names);
    if (found >= 0)
        return found;
    const char *nearest = NULL;
    size_t least = SIZE_MAX, count = 0;
    covey_buffer list = {0};
    for (; names[count]; count++) {
        size_t edits = edits_between(word, names[count]);
        if (edits < least) {
            least = edits;
            nearest = names[count];
        }
        covey_buffer_printf(&list, "%s%s", count ? ", " : "", names[count]);
    }
    if (!nearest)
        covey_error_set(error, "unknown %s \"%.80s\"", what, word);
    else if (least <= 1 + strlen(word) / 3 || count > MOST_LISTED)
        covey_error_set(error, "unknown %s \"%.80s\"; did you mean \"%s\"?", what, word, nearest);
    else
        covey_error_set(error, "unknown %s \"%.80s\"; choose from %s", what, word, list.data);
    covey_buffer_release(&list);
    return -1;
}
