#include "formats/pcd.h"

#include <assert.h>
#include <ctype.h>
#include <lzf.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "formats/cursor.h"

#define BLANKS " \t"

enum {
    MOST_VALUES = 1 << 16, /* in one field */
    LZF_BEST_RATIO = 88    /* three bytes stand for 264 at most */
};

typedef enum {
    ASCII,
    BINARY,
    COMPRESSED
} encoding;

/* The header's lines. The first four have a word for each field. */
typedef enum {
    FIELDS,
    SIZE,
    TYPE,
    COUNT,
    WIDTH,
    HEIGHT,
    POINTS,
    DATA,
    VERSION,
    VIEWPOINT,
    KEYWORDS
} keyword;

static const char *const keywords[] = {"FIELDS", "SIZE", "TYPE",    "COUNT",     "WIDTH", "HEIGHT",
                                       "POINTS", "DATA", "VERSION", "VIEWPOINT", NULL};

typedef struct {
    char *text; /* owns the words */
    const char *words[COVEY_PCD_MOST_FIELDS + 1];
    size_t count, line;
} header_line;

typedef struct {
    char type; /* F, I or U */
    size_t size, count;
    size_t offset, word; /* where it begins in a point: in bytes, and in values */
} field;

typedef struct {
    covey_cursor in;
    covey_buffer line;
    size_t place; /* the line to blame for an error; 0 for none */
    header_line header[KEYWORDS];
    field fields[COVEY_PCD_MOST_FIELDS];
    size_t points, point_bytes, point_words;
    COVEY_ARRAY(field) wanted;
    double row[COVEY_PCD_MOST_FIELDS];
    covey_cloud *cloud;
    covey_error *error;
} reader;

/* The next line that is neither blank nor a comment, or NULL. */
static char *next_line(reader *pcd)
{
    while (covey_cursor_line(&pcd->in, &pcd->line)) {
        char *text = pcd->line.data + strspn(pcd->line.data, BLANKS);
        pcd->place = pcd->in.line;
        if (*text && *text != '#')
            return text;
    }
    return NULL;
}

static covey_status read_header_line(reader *pcd, char *text)
{
    const char *first = covey_text_word(&text, BLANKS);
    int key = covey_text_same_name(first, "COLUMNS") ? FIELDS : covey_text_find(first, keywords);
    if (key < 0)
        return covey_reject(pcd->error, "not a line of a PCD header, which runs from VERSION or FIELDS to DATA");
    header_line *line = &pcd->header[key];
    if (line->text)
        return covey_reject(pcd->error, "%s is already set on line %zu", keywords[key], line->line);
    line->text = text = covey_strdup(text);
    line->line = pcd->place;
    while ((line->words[line->count] = covey_text_word(&text, BLANKS)))
        if (++line->count > COVEY_PCD_MOST_FIELDS)
            return covey_reject(pcd->error, "more than the limit of %d fields", COVEY_PCD_MOST_FIELDS);
    return COVEY_OK;
}

static covey_status read_header(reader *pcd)
{
    for (char *text; !pcd->header[DATA].text;) {
        if (!(text = next_line(pcd)))
            return covey_reject(pcd->error, "the PCD header is cut short: there is no DATA line");
        COVEY_TRY(read_header_line(pcd, text));
    }
    if (!pcd->header[FIELDS].count || !(pcd->header[POINTS].text || pcd->header[WIDTH].text))
        return covey_reject(pcd->error, "the header must give FIELDS and POINTS before DATA");
    for (keyword key = SIZE; key <= COUNT; key++) {
        const header_line *line = &pcd->header[key];
        pcd->place = line->line;
        if (line->text && line->count != pcd->header[FIELDS].count)
            return covey_reject(pcd->error, "%s has %zu values for %zu fields", keywords[key], line->count,
                                pcd->header[FIELDS].count);
    }
    return COVEY_OK;
}

/* A word of the header, which then takes the blame for errors. Old files leave lines out. */
static const char *header_word(reader *pcd, keyword key, size_t index, const char *otherwise)
{
    const header_line *line = &pcd->header[key];
    pcd->place = line->line;
    return !line->text ? otherwise : index < line->count ? line->words[index] : "";
}

static covey_status read_whole(reader *pcd, keyword key, size_t index, const char *otherwise, size_t most,
                               size_t *value)
{
    const char *word = header_word(pcd, key, index, otherwise);
    double number;
    if (!covey_text_number(word, &number) || !(number >= 0 && number <= (double)most) || number != floor(number))
        return covey_reject(pcd->error, "%s is \"%.40s\"; it must be a whole number, up to the limit of %zu",
                            keywords[key], word, most);
    *value = (size_t)number;
    return COVEY_OK;
}

static covey_status read_field(reader *pcd, size_t index, field *next)
{
    COVEY_TRY(read_whole(pcd, COUNT, index, "1", MOST_VALUES, &next->count));
    const char *type = header_word(pcd, TYPE, index, "F");
    next->type = (char)toupper((unsigned char)type[0]);
    if (strlen(type) != 1 || !strchr("FIU", next->type))
        return covey_reject(pcd->error, "TYPE is \"%.40s\"; it must be F, I or U", type);
    COVEY_TRY(read_whole(pcd, SIZE, index, "4", sizeof(double), &next->size));
    if (__builtin_popcountl(next->size) != 1 || (next->type == 'F' && next->size < sizeof(float)))
        return covey_reject(pcd->error, "a field of TYPE %c cannot have SIZE %zu", next->type, next->size);
    next->offset = pcd->point_bytes;
    next->word = pcd->point_words;
    pcd->point_bytes += next->size * next->count;
    pcd->point_words += next->count;
    return COVEY_OK;
}

/* POINTS is trusted before WIDTH and HEIGHT, which some programs leave at 0. */
static covey_status read_point_count(reader *pcd)
{
    if (pcd->header[POINTS].text)
        return read_whole(pcd, POINTS, 0, "", COVEY_PCD_MOST_POINTS, &pcd->points);
    size_t width, height;
    COVEY_TRY(read_whole(pcd, WIDTH, 0, "", COVEY_PCD_MOST_POINTS, &width));
    COVEY_TRY(read_whole(pcd, HEIGHT, 0, "1", COVEY_PCD_MOST_POINTS / COVEY_MAX(width, 1), &height));
    pcd->points = width * height;
    return COVEY_OK;
}

static covey_status want_fields(reader *pcd, const char *const *names)
{
    pcd->place = pcd->header[FIELDS].line;
    for (; names && *names; names++) {
        int index = covey_text_find(*names, pcd->header[FIELDS].words);
        if (index < 0 || !pcd->fields[index].count)
            return covey_reject(pcd->error, "the cloud has no field \"%s\"", *names);
        assert(pcd->wanted.count < COVEY_COUNT(pcd->row));
        COVEY_PUSH(pcd->wanted, pcd->fields[index]);
    }
    return COVEY_OK;
}

static void keep_row(reader *pcd)
{
    covey_vec3 point = {pcd->row[0], pcd->row[1], pcd->row[2]};
    if (isfinite(point.x) && isfinite(point.y) && isfinite(point.z))
        covey_cloud_add(pcd->cloud, point, pcd->row + COVEY_CLOUD_AXES);
}

static covey_status reject_short(reader *pcd, size_t found)
{
    return covey_reject(pcd->error, "the cloud is cut short after %zu of %zu points; copy or save it again", found,
                        pcd->points);
}

static covey_status read_ascii_point(reader *pcd, char *text)
{
    size_t count = 0;
    for (const char *word; (word = covey_text_word(&text, BLANKS)); count++)
        for (size_t i = 0; i < pcd->wanted.count; i++)
            if (pcd->wanted.items[i].word == count && !covey_text_number(word, &pcd->row[i]))
                return covey_reject(pcd->error, "\"%.40s\" is not a number", word);
    if (count != pcd->point_words)
        return covey_reject(pcd->error, "this point has %zu values, but the header gives %zu", count, pcd->point_words);
    keep_row(pcd);
    return COVEY_OK;
}

static covey_status read_ascii(reader *pcd)
{
    for (size_t i = 0; i < pcd->points; i++) {
        char *text = next_line(pcd);
        COVEY_TRY(text ? read_ascii_point(pcd, text) : reject_short(pcd, i));
    }
    if (next_line(pcd))
        return covey_reject(pcd->error, "more points than the %zu in the header; correct POINTS", pcd->points);
    return COVEY_OK;
}

static double decode(const field *from, const uint8_t *bytes)
{
    if (from->type == 'F')
        return covey_little_real(bytes, from->size);
    return from->type == 'I' ? (double)covey_little_signed(bytes, from->size)
                             : (double)covey_little_unsigned(bytes, from->size);
}

/* Binary data runs point by point, but compressed data runs field by field. */
static void decode_points(reader *pcd, const uint8_t *data, bool by_field)
{
    for (size_t point = 0; point < pcd->points; point++) {
        for (size_t i = 0; i < pcd->wanted.count; i++) {
            const field *from = &pcd->wanted.items[i];
            size_t at = by_field ? from->offset * pcd->points + point * from->size * from->count
                                 : from->offset + point * pcd->point_bytes;
            pcd->row[i] = decode(from, data + at);
        }
        keep_row(pcd);
    }
}

/* PCL pads its files, so bytes may follow the data. */
static covey_status read_binary(reader *pcd)
{
    size_t found = covey_cursor_left(&pcd->in) / COVEY_MAX(pcd->point_bytes, 1);
    if (found < pcd->points)
        return reject_short(pcd, found);
    decode_points(pcd, pcd->in.at, false);
    return COVEY_OK;
}

static covey_status read_compressed(reader *pcd)
{
    if (!pcd->points)
        return COVEY_OK;
    const uint8_t *sizes = covey_cursor_take(&pcd->in, 8);
    uint64_t packed = sizes ? covey_little_unsigned(sizes, 4) : 0, size = (uint64_t)pcd->points * pcd->point_bytes;
    if (!sizes || packed > covey_cursor_left(&pcd->in))
        return covey_reject(pcd->error, "the compressed data is cut short; copy or save it again");
    if (covey_little_unsigned(sizes + 4, 4) != size || size > packed * LZF_BEST_RATIO)
        return covey_reject(pcd->error, "the compressed data does not hold the %zu points in the header", pcd->points);
    if (size > COVEY_PCD_MOST_BYTES)
        return covey_reject(pcd->error, "the data unpacks past the limit of %d bytes", COVEY_PCD_MOST_BYTES);
    uint8_t *data = covey_alloc(size, 1);
    bool sound = lzf_decompress(pcd->in.at, (unsigned)packed, data, (unsigned)size) == size;
    if (sound)
        decode_points(pcd, data, true);
    free(data);
    return sound ? COVEY_OK : covey_reject(pcd->error, "the compressed data is damaged; copy or save it again");
}

static covey_status read_cloud(reader *pcd, const char *const *extras)
{
    static const char *const axes[] = {"x", "y", "z", NULL};
    static const char *const encodings[] = {"ascii", "binary", "binary_compressed", NULL};
    COVEY_TRY(read_header(pcd));
    for (size_t i = 0; i < pcd->header[FIELDS].count; i++)
        COVEY_TRY(read_field(pcd, i, &pcd->fields[i]));
    COVEY_TRY(read_point_count(pcd));
    COVEY_TRY(want_fields(pcd, axes));
    COVEY_TRY(want_fields(pcd, extras));
    pcd->cloud->extras = pcd->wanted.count - COVEY_CLOUD_AXES;
    int chosen = covey_text_choose("kind of DATA", header_word(pcd, DATA, 0, ""), encodings, pcd->error);
    if (chosen < 0)
        return COVEY_E_INPUT;
    pcd->place = 0;
    return chosen == ASCII ? read_ascii(pcd) : chosen == BINARY ? read_binary(pcd) : read_compressed(pcd);
}

/* A file in UTF-16 can only be all text, and is decoded whole into `text`. */
static covey_status open_bytes(reader *pcd, const uint8_t *bytes, size_t size, covey_buffer *text)
{
    pcd->in = covey_cursor_make(bytes, size);
    while (covey_cursor_accept(&pcd->in, "\xef\xbb\xbf"))
        continue;
    if (size < 2 || (bytes[0] && bytes[1] && bytes[0] < 0xfe))
        return COVEY_OK;
    covey_buffer_append(text, bytes, size);
    COVEY_TRY(covey_text_decode(text, pcd->error));
    pcd->in = covey_cursor_make(text->data, text->size);
    return COVEY_OK;
}

static void destroy(reader *pcd)
{
    for (keyword key = FIELDS; key < KEYWORDS; key++)
        free(pcd->header[key].text);
    free(pcd->wanted.items);
    covey_buffer_release(&pcd->line);
    free(pcd);
}

covey_status covey_pcd_parse(const void *bytes, size_t size, const char *path, const char *const *extras,
                             covey_cloud *cloud, covey_error *error)
{
    *cloud = (covey_cloud){0};
    reader *pcd = covey_alloc(1, sizeof *pcd);
    pcd->cloud = cloud;
    pcd->error = error;
    covey_buffer text = {0};
    covey_status status = open_bytes(pcd, bytes, size, &text);
    if (status == COVEY_OK)
        status = read_cloud(pcd, extras);
    if (status != COVEY_OK) {
        covey_error_locate(error, "%s%s%.0zu", path, pcd->place ? ":" : "", pcd->place); /* %.0 prints no 0 */
        free(cloud->items);
        *cloud = (covey_cloud){0};
    }
    covey_buffer_release(&text);
    destroy(pcd);
    return status;
}

covey_status covey_pcd_load(const char *path, const char *const *extras, covey_cloud *cloud, covey_error *error)
{
    *cloud = (covey_cloud){0};
    covey_buffer content = {0};
    COVEY_TRY(covey_file_read(path, COVEY_PCD_MOST_BYTES, &content, error));
    covey_status status = covey_pcd_parse(content.data, content.size, path, extras, cloud, error);
    covey_buffer_release(&content);
    return status;
}

static void repeat(covey_buffer *out, keyword key, const char *word, size_t count)
{
    covey_buffer_printf(out, "\n%s", keywords[key]);
    while (count--)
        covey_buffer_printf(out, " %s", word);
}

void covey_pcd_format(const covey_cloud *cloud, const char *const *extras, covey_buffer *out)
{
    covey_buffer_printf(out, "# .PCD v0.7 - Point Cloud Data file format\nVERSION 0.7\nFIELDS x y z");
    for (size_t i = 0; i < cloud->extras; i++)
        covey_buffer_printf(out, " %s", extras[i]);
    repeat(out, SIZE, "4", covey_cloud_columns(cloud));
    repeat(out, TYPE, "F", covey_cloud_columns(cloud));
    repeat(out, COUNT, "1", covey_cloud_columns(cloud));
    covey_buffer_printf(out, "\nWIDTH %zu\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS %zu\nDATA binary\n",
                        covey_cloud_size(cloud), covey_cloud_size(cloud));
    COVEY_EACH (value, *cloud)
        covey_little_store_float(covey_buffer_extend(out, sizeof(float)), (float)*value);
}
