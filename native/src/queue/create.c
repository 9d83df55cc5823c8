#include "queue/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* A file that has no queue's name yet, and a path by which to link it. */
typedef struct draft {
    int file;
    bool is_named;
    char path[PATH_MAX + sizeof "/.tandem-XXXXXX"];
} draft;

static tandem_status open_draft(const task *t, const location *where, draft *d) {
    d->file = off_standard_streams(open(where->folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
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
    d->file = off_standard_streams(d->file);
    return d->file >= 0 ? TANDEM_OK : FAIL_ERRNO(t, errno, "making a file in %s", where->folder);
}

static tandem_status name_is_taken(const task *t, const location *where) {
    return FAIL(t, TANDEM_EXISTS, "it already exists in %s", where->folder);
}

static tandem_status fill_and_name(const task *t, const location *where, const identity *id,
                                   uint32_t mode, const draft *d) {
    TEST_POINT("create.opened");
    tandem_status status = reserve_pages(t, d->file, 0, id->file_bytes);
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
    if (status == TANDEM_OK) {
        status = fill_and_name(t, where, id, mode, &d);
    }
    if (d.is_named) {
        unlink(d.path);
    }
    if (status == TANDEM_OK) {
        *file = d.file;
    } else if (d.file >= 0) {
        close(d.file);
    }
    return status;
}
