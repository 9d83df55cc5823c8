#include "os/storage.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "os/memory.h"

enum {
    STAT_BLOCK_BYTES = 512,
    LARGEST_PIECE = 1 << 20,
    SMALLEST_PIECE = 4096,
    ZEROS_PER_WRITE = 4096,
    NEW_FILE_MODE = 0666 /* less the umask, as Java makes files */
};

int off_standard_streams(int file) {
    if (file < 0 || file > STDERR_FILENO) {
        return file;
    }
    int higher = fcntl(file, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    int failure = errno;
    close(file);
    errno = failure;
    return higher;
}

static int open_with(int folder, const char *path, int flags) {
    /* O_NONBLOCK: opening a pipe or a device by mistake must not hang. */
    int file = openat(folder, path, O_CLOEXEC | O_NONBLOCK | O_NOCTTY | flags, NEW_FILE_MODE);
    return off_standard_streams(file);
}

int storage_open(const char *path, int flags) {
    return open_with(AT_FDCWD, path, O_RDWR | flags);
}

int storage_open_in(int folder, const char *path) {
    return open_with(folder, path, O_RDWR);
}

int storage_open_to_read(const char *path) {
    return open_with(AT_FDCWD, path, O_RDONLY);
}

static uint64_t smaller(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static int write_zeros_until(int file, uint64_t end) {
    static const char zeros[ZEROS_PER_WRITE];
    for (struct stat about; fstat(file, &about) == 0;) {
        if ((uint64_t)about.st_size >= end) {
            return 0;
        }
        size_t count = (size_t)smaller(end - (uint64_t)about.st_size, sizeof zeros);
        if (write(file, zeros, count) < 0 && errno != EINTR) {
            break;
        }
    }
    return errno;
}

/* A size that has been read may be stale, and another process may be using the bytes beyond it. So
 * O_APPEND has the kernel find the end for each write. At worst, a race leaves the file a little
 * longer than was asked. */
static int append_zeros(int file, uint64_t end) {
    int flags = fcntl(file, F_GETFL);
    if (flags < 0 || fcntl(file, F_SETFL, flags | O_APPEND) != 0) {
        return errno;
    }
    int failure = write_zeros_until(file, end);
    fcntl(file, F_SETFL, flags);
    return failure;
}

/* An older kernel undoes all of a call that a signal interrupts, so the pieces shrink until they
 * fit between signals. Not posix_fallocate, whose fallback rewrites bytes that are in use. */
static int allocate(int file, uint64_t from, uint64_t end) {
    uint64_t most = LARGEST_PIECE;
    while (from < end) {
        uint64_t piece = smaller(end - from, most);
        if (fallocate(file, 0, (off_t)from, (off_t)piece) == 0) {
            from += piece;
        } else if (errno == EINTR) {
            most = most > SMALLEST_PIECE ? most / 2 : most;
        } else {
            return errno == EOPNOTSUPP ? append_zeros(file, end) : errno;
        }
    }
    return 0;
}

static bool exceeds_size_limit(uint64_t size) {
    struct rlimit limit;
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur;
}

int storage_reserve(int file, uint64_t offset, uint64_t bytes, shortfall *lack) {
    struct stat about;
    if (fstat(file, &about) != 0) {
        return errno;
    }
    if (!S_ISREG(about.st_mode)) {
        return ENODEV;
    }
    uint64_t size = (uint64_t)about.st_size;
    uint64_t stored = (uint64_t)about.st_blocks * STAT_BLOCK_BYTES;
    uint64_t end = offset + bytes;
    if (stored >= size && size >= end) {
        return 0;
    }
    bool is_writable = file_is_writable(file);
    if (!is_writable && !file_is_in_memory(file)) {
        return 0; /* only in memory does reading a hole fill it */
    }
    /* What is allocated cannot be taken back, so a failure that can be foreseen comes first. This
     * is the least that can be needed, since the file's holes may all lie outside these bytes. */
    uint64_t inside = smaller(size, end) - smaller(size, offset);
    uint64_t needed = bytes - smaller(stored, inside);
    struct statvfs disk;
    if (fstatvfs(file, &disk) == 0 && disk.f_blocks != 0) {
        uint64_t available = (uint64_t)disk.f_bavail * disk.f_frsize;
        if (available < needed) {
            *lack = (shortfall){needed, available};
            return ENOSPC;
        }
    }
    if (!is_writable) {
        return 0;
    }
    return end > size && exceeds_size_limit(end) ? EFBIG : allocate(file, offset, end);
}

/* Under fs.protected_regular, merely asking to create is refused if another user owns the file. */
static int open_or_create(const char *path, bool *is_new) {
    int file = storage_open(path, 0);
    if (file >= 0 || errno != ENOENT) {
        return file;
    }
    file = storage_open(path, O_CREAT | O_EXCL);
    *is_new = file >= 0;
    if (file >= 0 || errno != EEXIST) {
        return file;
    }
    /* Either another process created it first, or the path is a link to a file that has yet to be
     * made. */
    file = storage_open(path, 0);
    return file >= 0 || errno != ENOENT ? file : storage_open(path, O_CREAT);
}

static int map_and_reserve(int file, size_t bytes, void **pages) {
    /* Mapping comes first, since only it can be undone. */
    void *mapped = pages_map(file, 0, bytes);
    int failure = mapped == NULL ? errno : storage_reserve(file, 0, bytes, &(shortfall){0, 0});
    if (failure == 0) {
        *pages = mapped;
    } else if (mapped != NULL) {
        pages_free(mapped, bytes);
    }
    return failure;
}

int storage_map(const char *path, size_t bytes, void **pages) {
    bool is_new = false;
    int file = open_or_create(path, &is_new);
    if (file < 0) {
        return errno;
    }
    int failure = map_and_reserve(file, bytes, pages);
    if (failure != 0 && is_new && lseek(file, 0, SEEK_END) == 0) {
        unlink(path);
    }
    close(file);
    return failure;
}

int storage_map_whole(const char *path, int64_t *bytes, void **pages) {
    int existing = storage_open(path, 0);
    if (existing < 0) {
        return errno;
    }
    struct stat about;
    int failure;
    if (fstat(existing, &about) != 0) {
        failure = errno;
    } else if (!S_ISREG(about.st_mode)) {
        failure = ENODEV;
    } else {
        *bytes = about.st_size;
        failure =
            fits_address_space(*bytes) ? map_and_reserve(existing, (size_t)*bytes, pages) : ENOMEM;
    }
    close(existing);
    return failure;
}
