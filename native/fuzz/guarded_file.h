/* The one queue file that the fuzzer works on, named QUEUE in $TANDEM_DIR.
 *
 * AddressSanitizer sees neither the bounds of a mapping nor the library's assembly. So the linker
 * sends the library's mapping calls here, where each mapping lies amid more forbidden addresses
 * than any 32-bit cell number or offset can cross. */
#ifndef TANDEM_GUARDED_FILE_H
#define TANDEM_GUARDED_FILE_H

#include <stddef.h>
#include <stdint.h>

#define QUEUE "fuzzed"

enum {
    MAX_FILE_BYTES = 6 << 20
};

/* A damaged capacity can ask for rings of a gigabyte. After this, they are refused for no space. */
void limit_growth(void);

/* Makes the file `bytes` of zeros, creating it if need be, and returns them. */
uint32_t *blank_file(size_t bytes);
void cut_file(size_t bytes);

/* The whole file, as long as it is now. */
uint32_t *mapped_file(size_t *bytes);
void remove_file(void);

#endif
