#include "queue/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum {
    STAT_BLOCK_BYTES = 512,
    MIB = 1 << 20,
    ZEROS_PER_WRITE = 4096
};

static uint64_t smaller(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static int write_zeros(int file, uint64_t from, uint64_t end) {
    static const char zeros[ZEROS_PER_WRITE];
    while (from < end) {
        ssize_t written =
            pwrite(file, zeros, (size_t)smaller(end - from, sizeof zeros), (off_t)from);
        if (written < 0 && errno != EINTR) {
            return errno;
        }
        from += written > 0 ? (uint64_t)written : 0;
    }
    return 0;
}

/* In pieces, since an older kernel undoes all of a call that a signal interrupts. Where there is no
 * fallocate, posix_fallocate would rewrite bytes that are in use, so only new ones are written. */
static int allocate(int file, uint64_t offset, uint64_t end, uint64_t file_bytes) {
    for (uint64_t from = offset; from < end;) {
        uint64_t piece = smaller(end - from, MIB);
        if (fallocate(file, 0, (off_t)from, (off_t)piece) == 0) {
            from += piece;
        } else if (errno == EOPNOTSUPP) {
            return write_zeros(file, from > file_bytes ? from : file_bytes, end);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

tandem_status reserve_pages(const task *t, int file, uint64_t offset, uint64_t bytes) {
    struct stat about;
    if (fstat(file, &about) != 0) {
        return FAIL_ERRNO(t, errno, "measuring it");
    }
    uint64_t size = (uint64_t)about.st_size;
    uint64_t stored = (uint64_t)about.st_blocks * STAT_BLOCK_BYTES;
    uint64_t end = offset + bytes;
    if (stored >= size && size >= end) {
        return TANDEM_OK;
    }
    /* Asking first spares the machine from being filled only to be emptied again. This is
     * the least that can be needed, since the file's holes may all lie outside these bytes. */
    uint64_t inside = smaller(size, end) - smaller(size, offset);
    uint64_t needed = bytes - smaller(stored, inside);
    struct statvfs disk;
    if (fstatvfs(file, &disk) == 0 && disk.f_blocks != 0) {
        uint64_t available = (uint64_t)disk.f_bavail * disk.f_frsize;
        if (available < needed) {
            return FAIL(t, TANDEM_NO_SPACE,
                        "it needs %" PRIu64 " MiB and its folder has %" PRIu64
                        " MiB free; lower the capacity or choose another folder (TANDEM_DIR)",
                        (needed + MIB - 1) / MIB, available / MIB);
        }
    }
    int failure = allocate(file, offset, end, size);
    return failure == 0 ? TANDEM_OK : FAIL_ERRNO(t, failure, "reserving %" PRIu64 " bytes", bytes);
}
