#include "os/headroom.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "os/memory.h"
#include "os/storage.h"

/* What a 32-bit kernel leaves to a process. */
#define NARROW_ADDRESSES (UINT64_C(3) << 30)

/* For a process that has more than that already, as under a 64-bit kernel or an emulator. */
#define GUESSED_ADDRESSES_LEFT (INT64_C(256) << 20)

static int open_to_read(const char *path) {
    return off_standard_streams(open(path, O_RDONLY | O_CLOEXEC));
}

/* 0 if it cannot be read. */
static int64_t first_number_in(const char *path) {
    char text[32] = "";
    int file = open_to_read(path);
    if (file < 0) {
        return 0;
    }
    ssize_t length = read(file, text, sizeof text - 1);
    close(file);
    return length > 0 ? strtoll(text, NULL, 10) : 0;
}

static int64_t lines_in(const char *path) {
    int file = open_to_read(path);
    if (file < 0) {
        return 0;
    }
    int64_t lines = 0;
    char text[4096];
    for (ssize_t length; (length = read(file, text, sizeof text)) > 0;) {
        for (ssize_t i = 0; i < length; i++) {
            lines += text[i] == '\n';
        }
    }
    close(file);
    return lines;
}

int64_t addresses_left(void) {
    uint64_t most = SIZE_MAX == UINT32_MAX ? NARROW_ADDRESSES : INT64_MAX;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur < most) {
        most = limit.rlim_cur;
    }
    if (most == INT64_MAX) {
        return INT64_MAX;
    }
    int64_t left = (int64_t)most - first_number_in("/proc/self/statm") * (int64_t)page_bytes();
    return left >= 0 ? left : GUESSED_ADDRESSES_LEFT;
}

int64_t mappings_left(void) {
    int64_t most = first_number_in("/proc/sys/vm/max_map_count");
    return most > 0 ? most - lines_in("/proc/self/maps") : INT64_MAX;
}
