/* Images: PGM, PNG and BMP in; PGM and PNG out. Rows run from the top, and a pixel's channels lie together. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum {
    COVEY_MOST_PIXELS = 1 << 28 /* 16384 x 16384 */
};

typedef struct {
    int width, height;
    int channels;   /* 1 grey, 2 grey and alpha, 3 RGB, 4 RGB and alpha */
    unsigned white; /* the greatest sample */
    void *samples;  /* uint16_t if `white` is over 255, otherwise uint8_t */
} covey_image;

/* Tells the format by the content. Errors begin with `path`, and leave nothing to release. */
covey_status covey_image_load(const char *path, covey_image *image, covey_error *error);
covey_status covey_image_parse(const void *bytes, size_t size, const char *path, covey_image *image,
                               covey_error *error);
void covey_image_release(covey_image *image);

/* `pixel` is y * width + x. */
static inline unsigned covey_image_sample(const covey_image *image, size_t pixel, int channel)
{
    size_t at = pixel * (size_t)image->channels + (size_t)channel;
    return image->white > UINT8_MAX ? ((const uint16_t *)image->samples)[at] : ((const uint8_t *)image->samples)[at];
}

/* Refuses a size with no pixels, or with more than COVEY_MOST_PIXELS. The caller adds the place. */
covey_status covey_image_check_size(int64_t width, int64_t height, covey_error *error);

/* Both write atomically. A PNG has 1 channel (grey) or 3 (RGB). */
covey_status covey_png_save(const uint8_t *pixels, int width, int height, int channels, const char *path,
                            covey_error *error);
covey_status covey_pgm_save(const uint8_t *pixels, int width, int height, const char *path, covey_error *error);
