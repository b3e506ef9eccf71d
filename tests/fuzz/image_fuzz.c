#include "formats/image.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    covey_image image;
    covey_error error;
    if (covey_image_parse(bytes, size, "input", &image, &error) != COVEY_OK)
        return 0;
    assert(covey_image_check_size(image.width, image.height, &error) == COVEY_OK);
    size_t last = (size_t)image.width * (size_t)image.height - 1;
    assert(covey_image_sample(&image, last, image.channels - 1) <= image.white);
    covey_image_release(&image);
    return 0;
}
