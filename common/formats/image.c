#include "formats/image.h"

#include <ctype.h>
#include <inttypes.h>
#include <stb_image.h>
#include <stb_image_write.h>
#include <string.h>
#include <zlib.h>

#include "base/file.h"
#include "base/memory.h"
#include "formats/cursor.h"

#define MOST_FILE_BYTES (1024 * COVEY_MIB)
#define PNG_MOST_PIXEL_BYTES 9 /* 16-bit RGBA, and the filter byte of a row that it has to itself */

covey_status covey_image_check_size(int64_t width, int64_t height, covey_error *error)
{
    if (width < 1 || height < 1 || width > COVEY_MOST_PIXELS / height)
        return covey_reject(error, "the image is %" PRId64 " x %" PRId64 "; it must have from 1 to %d pixels", width,
                            height, COVEY_MOST_PIXELS);
    return COVEY_OK;
}

static covey_status reject_short(covey_error *error)
{
    return covey_reject(error, "the image is cut short; copy or save it again");
}

static void skip_comment(covey_cursor *in)
{
    if (covey_cursor_accept(in, "#"))
        while (in->at < in->end && *in->at != '\n' && *in->at != '\r')
            in->at++;
}

/* The next decimal number, or -1. */
static int64_t pgm_number(covey_cursor *in)
{
    for (skip_comment(in); in->at < in->end && isspace(*in->at); skip_comment(in))
        in->at++;
    int64_t value = -1;
    for (; in->at < in->end && isdigit(*in->at); in->at++)
        value = COVEY_CLAMP(value, 0, INT32_MAX) * 10 + (*in->at - '0');
    return value;
}

static covey_status read_pgm_header(covey_cursor *in, covey_image *image, covey_error *error)
{
    int64_t width = pgm_number(in), height = pgm_number(in), white = pgm_number(in);
    skip_comment(in);
    if (!covey_cursor_left(in))
        return reject_short(error);
    if (white < 1 || white > UINT16_MAX || !isspace(*in->at++))
        return covey_reject(error, "a PGM header must give a width, a height and a greatest value from 1 to 65535");
    COVEY_TRY(covey_image_check_size(width, height, error));
    *image = (covey_image){(int)width, (int)height, 1, (unsigned)white};
    return COVEY_OK;
}

static uint32_t big_endian(const uint8_t *bytes, size_t size)
{
    uint32_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

static covey_status read_pgm(covey_cursor *in, bool plain, covey_image *image, covey_error *error)
{
    COVEY_TRY(read_pgm_header(in, image, error));
    size_t width = (size_t)image->width, count = width * (size_t)image->height, size = image->white > UINT8_MAX ? 2 : 1;
    if (covey_cursor_left(in) < (plain ? 2 * count - 1 : size * count))
        return reject_short(error);
    /* A header written on Windows ends in two bytes, where the format has one. */
    if (covey_cursor_left(in) > size * count && in->at[-1] == '\r')
        covey_cursor_accept(in, "\n");
    image->samples = covey_alloc(count, size);
    for (size_t i = 0; i < count; i++) {
        int64_t value = plain ? pgm_number(in) : big_endian(in->at + size * i, size);
        if (value < 0 && !covey_cursor_left(in))
            return reject_short(error);
        if (value < 0 || value > image->white)
            return covey_reject(error, "the pixel in row %zu, column %zu is not a number from 0 to %u", i / width + 1,
                                i % width + 1, image->white);
        if (size == 2)
            ((uint16_t *)image->samples)[i] = (uint16_t)value;
        else
            ((uint8_t *)image->samples)[i] = (uint8_t)value;
    }
    return COVEY_OK;
}

/* Unpacks a chunk and throws it away. Returns false if it is unsound, or brings the total past `most` bytes. */
static bool unpack_within(z_stream *stream, const uint8_t *bytes, size_t size, uint64_t most)
{
    uint8_t scratch[1 << 14];
    stream->next_in = (uint8_t *)bytes;
    stream->avail_in = (unsigned)size;
    int code = Z_OK;
    while (code == Z_OK && stream->avail_in && stream->total_out <= most) {
        stream->next_out = scratch;
        stream->avail_out = sizeof scratch;
        code = inflate(stream, Z_NO_FLUSH);
    }
    stream->next_out = NULL;
    return (code == Z_OK || code == Z_STREAM_END) && stream->total_out <= most;
}

static covey_status check_png_chunks(covey_cursor in, z_stream *stream, covey_error *error)
{
    for (uint64_t most_unpacked = 0;;) {
        const uint8_t *head = covey_cursor_take(&in, 8); /* length, type */
        size_t length = head ? big_endian(head, 4) : 0;
        if (!head || !covey_cursor_take(&in, length) || !covey_cursor_take(&in, 4))
            return reject_short(error);
        const uint8_t *type = head + 4, *body = head + 8;
        if (isupper(type[0]) && crc32_z(0, type, length + 4) != big_endian(body + length, 4))
            return covey_reject(error, "the image is damaged (a checksum is wrong); copy or save it again");
        if (memcmp(type, "IHDR", 4) == 0 && length >= 8) {
            uint64_t width = big_endian(body, 4), height = big_endian(body + 4, 4);
            COVEY_TRY(covey_image_check_size((int64_t)width, (int64_t)height, error));
            most_unpacked = width * height * PNG_MOST_PIXEL_BYTES;
        }
        if (memcmp(type, "IDAT", 4) == 0 && !unpack_within(stream, body, length, most_unpacked))
            return covey_reject(error, "the image is damaged (its data does not unpack to its size); save it again");
        if (memcmp(type, "IEND", 4) == 0)
            return COVEY_OK;
    }
}

/* stb checks no checksum, and unpacks gigabytes for an image of one pixel if the data goes on that long. */
static covey_status check_png(covey_cursor in, covey_error *error)
{
    z_stream stream = {0};
    if (inflateInit(&stream) != Z_OK)
        return covey_fail(error, "out of memory");
    covey_status status = check_png_chunks(in, &stream, error);
    inflateEnd(&stream);
    return status;
}

/* stb takes the missing part of a BMP for black, which in a map is wall. */
static covey_status check_bmp(const uint8_t *bytes, size_t size, covey_error *error)
{
    enum {
        PIXELS_AT = 10,
        HEADER_AT = 14,
        WIDTH_AT = 18,
        OS2_HEADER = 12,
        SMALLEST_FILE = 30
    };
    if (size < SMALLEST_FILE)
        return reject_short(error);
    size_t field = covey_little_unsigned(bytes + HEADER_AT, 4) == OS2_HEADER ? 2 : 4;
    int64_t width = covey_little_signed(bytes + WIDTH_AT, field);
    int64_t height = imaxabs(covey_little_signed(bytes + WIDTH_AT + field, field));
    COVEY_TRY(covey_image_check_size(width, height, error));
    uint64_t row_bits = (uint64_t)width * covey_little_unsigned(bytes + WIDTH_AT + 2 * field + 2, 2);
    uint64_t needed = covey_little_unsigned(bytes + PIXELS_AT, 4) + (row_bits + 31) / 32 * 4 * (uint64_t)height;
    if (needed > size)
        return covey_reject(error, "the image is cut short, or is a compressed BMP; save it as PNG");
    return COVEY_OK;
}

static covey_status read_with_stb(const uint8_t *bytes, int size, covey_image *image, covey_error *error)
{
    image->white = stbi_is_16_bit_from_memory(bytes, size) ? UINT16_MAX : UINT8_MAX;
    if (image->white == UINT16_MAX)
        image->samples = stbi_load_16_from_memory(bytes, size, &image->width, &image->height, &image->channels, 0);
    else
        image->samples = stbi_load_from_memory(bytes, size, &image->width, &image->height, &image->channels, 0);
    if (image->samples)
        return COVEY_OK;
    const char *reason = stbi_failure_reason();
    return covey_reject(error, "cannot decode the image (%s); save it again as PNG", reason ? reason : "damaged");
}

static covey_status read_image(const uint8_t *bytes, size_t size, covey_image *image, covey_error *error)
{
    if (size > MOST_FILE_BYTES)
        return covey_reject(error, "larger than the limit of %zu MiB for an image", MOST_FILE_BYTES / COVEY_MIB);
    covey_cursor in = covey_cursor_make(bytes, size);
    if (covey_cursor_accept(&in, "P5"))
        return read_pgm(&in, false, image, error);
    if (covey_cursor_accept(&in, "P2") || covey_cursor_accept(&in, "\xef\xbb\xbfP2"))
        return read_pgm(&in, true, image, error);
    if (covey_cursor_accept(&in, "\x89PNG\r\n\x1a\n"))
        COVEY_TRY(check_png(in, error));
    else if (covey_cursor_accept(&in, "BM"))
        COVEY_TRY(check_bmp(bytes, size, error));
    else
        return covey_reject(error, "not a PGM, PNG or BMP image; save it as one of those");
    return read_with_stb(bytes, (int)size, image, error);
}

covey_status covey_image_parse(const void *bytes, size_t size, const char *path, covey_image *image, covey_error *error)
{
    *image = (covey_image){0};
    covey_status status = read_image(bytes, size, image, error);
    if (status != COVEY_OK) {
        covey_error_locate(error, "%s", path);
        covey_image_release(image);
    }
    return status;
}

covey_status covey_image_load(const char *path, covey_image *image, covey_error *error)
{
    *image = (covey_image){0};
    covey_buffer content = {0};
    COVEY_TRY(covey_file_read(path, MOST_FILE_BYTES, &content, error));
    covey_status status = covey_image_parse(content.data, content.size, path, image, error);
    covey_buffer_release(&content);
    return status;
}

void covey_image_release(covey_image *image)
{
    free(image->samples); /* stb allocates with malloc too */
    *image = (covey_image){0};
}

static void collect(void *buffer, void *bytes, int size)
{
    covey_buffer_append(buffer, bytes, (size_t)size);
}

covey_status covey_png_save(const uint8_t *pixels, int width, int height, int channels, const char *path,
                            covey_error *error)
{
    covey_buffer png = {0};
    covey_status status = stbi_write_png_to_func(collect, &png, width, height, channels, pixels, 0)
                              ? covey_file_write(path, png.data, png.size, error)
                              : covey_fail(error, "%s: out of memory for the picture", path);
    covey_buffer_release(&png);
    return status;
}

covey_status covey_pgm_save(const uint8_t *pixels, int width, int height, const char *path, covey_error *error)
{
    covey_buffer pgm = {0};
    covey_buffer_printf(&pgm, "P5\n%d %d\n255\n", width, height);
    covey_buffer_append(&pgm, pixels, (size_t)width * (size_t)height);
    covey_status status = covey_file_write(path, pgm.data, pgm.size, error);
    covey_buffer_release(&pgm);
    return status;
}
