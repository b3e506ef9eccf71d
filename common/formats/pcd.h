/* The Point Cloud Library's PCD files. */
#pragma once

#include "base/buffer.h"
#include "formats/cloud.h"

enum {
    COVEY_PCD_MOST_BYTES = 1 << 30, /* in a file, and in its data once unpacked */
    COVEY_PCD_MOST_POINTS = 50000000,
    COVEY_PCD_MOST_FIELDS = 256
};

/* Reads ascii, binary or binary_compressed data, leaving out points that are not finite.
 *
 * `extras` names the fields wanted besides x, y and z, and ends in NULL; it may be NULL for none. A file that lacks one
 * is refused. Of a field with several values, the first is taken. Errors begin with `path`, and leave no cloud. */
covey_status covey_pcd_load(const char *path, const char *const *extras, covey_cloud *cloud, covey_error *error);
covey_status covey_pcd_parse(const void *bytes, size_t size, const char *path, const char *const *extras,
                             covey_cloud *cloud, covey_error *error);

/* Appends a binary file of 32-bit floats. `extras` has a name for each of the cloud's extra fields. */
void covey_pcd_format(const covey_cloud *cloud, const char *const *extras, covey_buffer *out);
