/* Text as people save and type it. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

/* Rewrites the bytes as UTF-8 with LF line ends and no byte-order mark. UTF-16 is recognised with or without its mark.
 * Fails on a NUL or on broken UTF-16. Bytes of a legacy code page pass through: our keywords and numbers are ASCII. */
covey_status covey_text_decode(covey_buffer *text, covey_error *error);

bool covey_text_is_utf8(const char *text);
/* If the text is not UTF-8, turns its bytes outside ASCII into '?'. */
void covey_text_mend(char *text);

/* Cuts the next line, or the next word between `separators`, out of the text at `*cursor`. NULL at the end. */
char *covey_text_line(char **cursor);
char *covey_text_word(char **cursor, const char *separators);

/* Reads the whole text, but for blanks around it, as one number. "nan" and "inf" are numbers here. */
bool covey_text_number(const char *text, double *value);

/* Whether two names are the same, but for letter case and '_' in place of '-'. */
bool covey_text_same_name(const char *a, const char *b);

/* The position of `word` among `names`, a list that ends in NULL, by covey_text_same_name; otherwise -1. */
int covey_text_find(const char *word, const char *const *names);

static inline bool covey_text_among(const char *word, const char *const *names)
{
    return covey_text_find(word, names) >= 0;
}

/* As covey_text_find, but -1 comes with an error such as: unknown sensor "dept"; did you mean "depth"? */
int covey_text_choose(const char *what, const char *word, const char *const *names, covey_error *error);
