#include "queue/removal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/kernel.h"
#include "queue/file.h"

/* A token bucket: each check costs CHECK_MILLIS, and a handle may owe up to MOST_OWED_MILLIS. So an
 * occasional caller gets an exact result, and a constant caller gets one that is about CHECK_MILLIS
 * old. */
enum {
    CHECK_MILLIS = 10,
    MOST_OWED_MILLIS = 32 * CHECK_MILLIS
};

struct name_watch {
    uint32_t paid_off_at; /* in milliseconds, and wrapping, since some CPUs have no wider atomic */
    uint32_t is_removed;
    int base; /* the folder that a relative path starts from, or negative if there is none */
    char path[];
};

static name_watch *watch_from(int folder, const char *path) {
    size_t path_bytes = strlen(path) + 1;
    name_watch *watch = calloc(1, sizeof *watch + path_bytes);
    if (watch != NULL) {
        memcpy(watch->path, path, path_bytes);
        /* Unlike the folder's name, a descriptor stays right when a folder above it is renamed. */
        watch->base =
            path[0] == '/' ? -1 : off_standard_streams(openat(folder, ".", O_PATH | O_CLOEXEC));
    }
    return watch;
}

name_watch *name_watch_create(const char *path) {
    return watch_from(AT_FDCWD, path);
}

name_watch *name_watch_copy(const name_watch *original) {
    return watch_from(original->base, original->path);
}

const char *name_watch_path(const name_watch *watch) {
    return watch->path;
}

static bool is_same_file(const struct stat *a, const struct stat *b) {
    return a->st_ino == b->st_ino && a->st_dev == b->st_dev;
}

int name_watch_reopen(const name_watch *watch, int file) {
    int again = storage_open_in(watch->base, watch->path);
    struct stat opened;
    struct stat named;
    if (again >= 0 && !(fstat(file, &opened) == 0 && fstat(again, &named) == 0 &&
                        is_same_file(&opened, &named))) {
        close(again);
        errno = ENOENT;
        return -1;
    }
    return again;
}

void name_watch_destroy(name_watch *watch) {
    if (watch != NULL && watch->base >= 0) {
        close(watch->base);
    }
    free(watch);
}

static bool try_pay_for_check(name_watch *watch) {
    /* Acquire and release, so that our clock is read after the last payer's: an earlier time would
     * make a full debt look like one that was paid off long ago. */
    uint32_t paid_off_at = cpu_load32(&watch->paid_off_at, ACQUIRE);
    uint32_t now = (uint32_t)(coarse_now_ns() / NANOS_PER_MILLI);
    uint32_t owed = paid_off_at - now <= MOST_OWED_MILLIS ? paid_off_at - now : 0;
    if (owed + CHECK_MILLIS > MOST_OWED_MILLIS) {
        return false;
    }
    /* The loser of a race checks for free, since the winner's answer may not be in yet. */
    cpu_cas32(&watch->paid_off_at, &paid_off_at, now + owed + CHECK_MILLIS, RELEASE);
    return true;
}

/* The open file keeps its inode's number from being reused. */
static bool ask_kernel(const name_watch *watch, int file, bool last_answer) {
    struct stat opened;
    struct stat named;
    if (fstat(file, &opened) != 0) {
        return errno == ESTALE || last_answer;
    }
    if (fstatat(watch->base, watch->path, &named, 0) == 0) {
        return !is_same_file(&named, &opened);
    }
    if (errno == ENOENT || errno == ENOTDIR || errno == ELOOP) {
        return true;
    }
    /* The path cannot be followed, as in a forbidden folder, which proves nothing. */
    return opened.st_nlink == 0 || last_answer;
}

bool name_watch_is_removed(name_watch *watch, int file) {
    /* Relaxed: the answer guards no other memory. */
    bool last_answer = cpu_load32(&watch->is_removed, RELAXED);
    if (!try_pay_for_check(watch)) {
        return last_answer;
    }
    bool answer = ask_kernel(watch, file, last_answer);
    if (answer != last_answer) { /* or a slow thread's old answer could undo a newer one */
        cpu_store32(&watch->is_removed, answer, RELAXED);
    }
    return answer;
}
