/* The first byte chooses the method. Whatever parses must have a finite value. */
#include "base/text.h"
#include "formats/beam_file.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (!size)
        return 0;
    covey_buffer text = {0};
    covey_buffer_append(&text, bytes + 1, size - 1);
    covey_beam_settings settings = COVEY_BEAM_DEFAULTS;
    covey_beam_cells cells = {0};
    covey_error error;
    if (covey_text_decode(&text, &error) == COVEY_OK &&
        covey_beam_parse("input", text.data, settings.delta, &cells, &error) == COVEY_OK) {
        covey_beam *beam = covey_beam_create(bytes[0] % (COVEY_BEAM_NOISELESS_MI + 1), 0.1, &settings);
        assert(isfinite(covey_beam_value(beam, cells.items, cells.count)));
        covey_beam_destroy(beam);
    }
    free(cells.items);
    covey_buffer_release(&text);
    return 0;
}
