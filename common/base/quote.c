#include "base/quote.h"

#include <stdint.h>
#include <string.h>

#include "base/options.h"
#include "base/text.h"

#define ALPHANUMERIC "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

static void append_replacing(covey_buffer *out, const char *text, char special, const char *replacement)
{
    for (; *text; text++)
        covey_buffer_append(out, *text == special ? replacement : text, *text == special ? strlen(replacement) : 1);
}

void covey_quote_shell(covey_buffer *out, const char *text)
{
    const char *mark = text[0] && !text[strspn(text, ALPHANUMERIC "-_./,:+=")] ? "" : "'";
    covey_buffer_printf(out, "%s", mark);
    append_replacing(out, text, '\'', "'\\''");
    covey_buffer_printf(out, "%s", mark);
}

void covey_quote_csv(covey_buffer *out, const char *text)
{
    double numbers[6];
    bool formula = text[0] && strchr("=+-@\t\r", text[0]) && !covey_option_numbers(text, numbers, COVEY_COUNT(numbers));
    const char *mark = strpbrk(text, ",;\"\r\n") ? "\"" : "";
    covey_buffer_printf(out, "%s%s", mark, formula ? "'" : "");
    append_replacing(out, text, '"', "\"\"");
    covey_buffer_printf(out, "%s", mark);
}

void covey_quote_markup(covey_buffer *out, const char *text)
{
    bool utf8 = covey_text_is_utf8(text);
    covey_buffer_extend(out, 0);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (strchr("<>&\"'", *c))
            covey_buffer_printf(out, "&#%d;", *c);
        else /* XML has no way to write most control characters */
            covey_buffer_printf(out, "%c", *c < ' ' || (*c > '~' && !utf8) ? '?' : *c);
    }
}

void covey_quote_base64(covey_buffer *out, const void *bytes, size_t size)
{
    const unsigned char *in = bytes;
    for (size_t at = 0; at < size; at += 3) {
        size_t count = COVEY_MIN(size - at, 3);
        uint32_t group = 0;
        for (size_t i = 0; i < count; i++)
            group |= (uint32_t)in[at + i] << (16 - 8 * i);
        char *digits = memset(covey_buffer_extend(out, 4), '=', 4);
        for (size_t i = 0; i <= count; i++)
            digits[i] = (ALPHANUMERIC "+/")[group >> (18 - 6 * i) & 63];
    }
}
