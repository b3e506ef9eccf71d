/* What a fuzz target defines. It returns 0, and asserts whatever must hold of any input. */
#pragma once

#include <assert.h>
#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
