#include "queue/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum {
    STAT_BLOCK_BYTES = 512,
    MIB = 1 << 20
};

tandem_status reserve_pages(const task *t, int file, uint64_t bytes) {
    struct stat about;
    if (fstat(file, &about) != 0) {
        return FAIL_ERRNO(t, errno, "measuring it");
    }
    uint64_t stored = (uint64_t)about.st_blocks * STAT_BLOCK_BYTES;
    if (stored >= bytes && (uint64_t)about.st_size >= bytes) {
        return TANDEM_OK;
    }
    /* Asking first spares the machine from being filled only to be emptied again. */
    struct statvfs disk;
    if (fstatvfs(file, &disk) == 0 && disk.f_blocks != 0) {
        uint64_t available = (uint64_t)disk.f_bavail * disk.f_frsize;
        if (stored + available < bytes) {
            return FAIL(t, TANDEM_NO_SPACE,
                        "it needs %" PRIu64 " MiB and its folder has %" PRIu64
                        " MiB free; lower the capacity or choose another folder (TANDEM_DIR)",
                        (bytes - stored + MIB - 1) / MIB, available / MIB);
        }
    }
    int failure;
    do {
        failure = posix_fallocate(file, 0, (off_t)bytes);
    } while (failure == EINTR);
    return failure == 0 ? TANDEM_OK : FAIL_ERRNO(t, failure, "reserving %" PRIu64 " bytes", bytes);
}

/* A file that has no queue's name yet, and a path by which to link it. */
typedef struct draft {
    int file;
    bool is_named;
    char path[PATH_MAX + sizeof "/.tandem-XXXXXX"];
} draft;

static tandem_status open_draft(const task *t, const location *where, draft *d) {
    d->file = open(where->folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (d->file >= 0) {
        (void)snprintf(d->path, sizeof d->path, "/proc/self/fd/%d", d->file);
        if (access(d->path, F_OK) == 0) {
            return TANDEM_OK;
        }
        close(d->file);
    }
    /* With no O_TMPFILE or no /proc, a hidden name will do, though a kill leaves it behind. */
    (void)snprintf(d->path, sizeof d->path, "%s/.tandem-XXXXXX", where->folder);
    d->file = mkostemp(d->path, O_CLOEXEC);
    d->is_named = d->file >= 0;
    return d->is_named ? TANDEM_OK : FAIL_ERRNO(t, errno, "making a file in %s", where->folder);
}

static tandem_status name_is_taken(const task *t, const location *where) {
    return FAIL(t, TANDEM_EXISTS, "it already exists in %s", where->folder);
}

static tandem_status fill_and_name(const task *t, const location *where, const identity *id,
                                   uint32_t mode, const draft *d) {
    TEST_POINT("create.opened");
    tandem_status status = reserve_pages(t, d->file, id->file_bytes);
    if (status != TANDEM_OK) {
        return status;
    }
    TEST_POINT("create.reserved");
    if (pwrite(d->file, id, sizeof *id, 0) != (ssize_t)sizeof *id || fchmod(d->file, mode) != 0) {
        return FAIL_ERRNO(t, errno, "writing it");
    }
    TEST_POINT("create.written");
    if (linkat(AT_FDCWD, d->path, AT_FDCWD, where->path, AT_SYMLINK_FOLLOW) != 0) {
        return errno == EEXIST ? name_is_taken(t, where) : FAIL_ERRNO(t, errno, "naming it");
    }
    TEST_POINT("create.named");
    return TANDEM_OK;
}

tandem_status create_file(const task *t, const location *where, const identity *id, uint32_t mode,
                          int *file) {
    struct stat existing;
    if (lstat(where->path, &existing) == 0) {
        return name_is_taken(t, where);
    }
    draft d = {.is_named = false};
    tandem_status status = open_draft(t, where, &d);
    if (status != TANDEM_OK) {
        return status;
    }
    status = fill_and_name(t, where, id, mode, &d);
    if (d.is_named) {
        unlink(d.path);
    }
    if (status == TANDEM_OK) {
        *file = d.file;
    } else {
        close(d.file);
    }
    return status;
}
