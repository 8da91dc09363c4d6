#ifndef QV_TESTS_FUZZ_TARGET_H
#define QV_TESTS_FUZZ_TARGET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Whether the reader that the variable QUAVER_READER names takes these bytes. */
bool read_bytes(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
