#include "queue/file.h"

#include <inttypes.h>

enum {
    MIB = 1 << 20
};

tandem_status reserve_pages(const task *t, int file, uint64_t offset, uint64_t bytes) {
    shortfall lack = {0, 0};
    int failure = storage_reserve(file, offset, bytes, &lack);
    if (lack.needed != 0) {
        return FAIL(t, TANDEM_NO_SPACE,
                    "it needs %" PRIu64 " MiB and its folder has %" PRIu64
                    " MiB free; lower the capacity or choose another folder (TANDEM_DIR)",
                    (lack.needed + MIB - 1) / MIB, lack.available / MIB);
    }
    return failure == 0 ? TANDEM_OK : FAIL_ERRNO(t, failure, "reserving %" PRIu64 " bytes", bytes);
}
