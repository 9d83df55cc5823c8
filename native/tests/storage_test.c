/* Giving a file storage, for a queue and for Java's NativeMemory, under a kernel that is faked. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "os/memory.h"
#include "os/storage.h"
#include "support/queues.h"

enum {
    BYTES = 1 << 20,
    MOST_INTERRUPTIONS = 1000
};

static bool has_fallocate = true;
static off_t most_between_signals = BYTES;
static unsigned interruptions;
static bool protects_regular_files;
/* Runs once, just before the next write. */
static void (*contender)(void);

/* NOLINTBEGIN(*-reserved-identifier,cert-dcl*): the linker chooses these names. */
int __wrap_fallocate(int file, int mode, off_t offset, off_t bytes);
int __wrap_fallocate64(int file, int mode, off_t offset, off_t bytes);
ssize_t __wrap_write(int file, void *bytes, size_t count);
int __wrap_openat(int folder, const char *path, int flags, ...);
int __wrap_openat64(int folder, const char *path, int flags, ...)
    __attribute__((alias("__wrap_openat")));

int __wrap_openat(int folder, const char *path, int flags, ...) {
    if (protects_regular_files && (flags & (O_CREAT | O_EXCL)) == O_CREAT) {
        errno = EACCES;
        return -1;
    }
    return (int)syscall(SYS_openat, folder, path, flags | O_LARGEFILE, 0600);
}

int __wrap_fallocate(int file, int mode, off_t offset, off_t bytes) {
    CHECK_EQ(mode, 0);
    if (!has_fallocate) {
        errno = EOPNOTSUPP;
    } else if (bytes > most_between_signals) {
        CHECK(++interruptions < MOST_INTERRUPTIONS);
        errno = EINTR;
    } else {
        errno = posix_fallocate(file, offset, bytes);
    }
    return errno == 0 ? 0 : -1;
}

int __wrap_fallocate64(int file, int mode, off_t offset, off_t bytes) {
    return __wrap_fallocate(file, mode, offset, bytes);
}

ssize_t __wrap_write(int file, void *bytes, size_t count) {
    void (*due)(void) = contender;
    contender = NULL;
    if (due != NULL) {
        due();
    }
    return writev(file, &(struct iovec){bytes, count}, 1);
}
/* NOLINTEND(*-reserved-identifier,cert-dcl*) */

static struct stat about(const char *name) {
    struct stat found;
    CHECK_OK(stat(path_of(name), &found));
    return found;
}

static void check_stored(const char *name) {
    CHECK(about(name).st_size >= BYTES && about(name).st_blocks * 512 >= about(name).st_size);
}

static char *map(size_t bytes) {
    void *pages = NULL;
    CHECK_OK(storage_map(path_of("m"), bytes, &pages));
    return pages;
}

static void map_and_fill(void) {
    memset(map(BYTES), 'x', BYTES);
}

TEST(with_no_fallocate_a_contender_that_lengthens_the_file_first_keeps_its_bytes) {
    has_fallocate = false;
    contender = map_and_fill;
    const char *bytes = map(BYTES);
    CHECK(contender == NULL && memchr(bytes, 0, BYTES) == NULL);
    check_stored("m");
}

static void forbid_writes(void) {
    check_failed(__FILE__, __LINE__, "it writes to a file that is long enough");
}

TEST(with_no_fallocate_a_queue_is_made_and_one_with_holes_is_not_written_to) {
    has_fallocate = false;
    tandem_ring_close(open_ring("r", TANDEM_SENDER, BYTES));
    check_stored("r");
    off_t size = about("r").st_size;
    CHECK_OK(truncate(path_of("r"), size / 2));
    CHECK_OK(truncate(path_of("r"), size));
    blkcnt_t blocks = about("r").st_blocks;
    contender = forbid_writes;
    /* It opens the file for writing, and unlike a receiver does not touch every page. */
    CHECK_OK(tandem_queue_clear("r", 0, &(uint64_t){0}, NULL));
    check_sound("r");
    contender = NULL;
    CHECK_EQ(about("r").st_blocks, blocks);
}

TEST(a_mapping_gets_its_storage_between_frequent_signals) {
    most_between_signals = BYTES / 50;
    pages_free(map(BYTES), BYTES);
    CHECK(interruptions > 0);
    check_stored("m");
}

TEST(a_queue_gets_its_storage_between_frequent_signals) {
    most_between_signals = BYTES / 50;
    tandem_ring_close(open_ring("r", TANDEM_SENDER, BYTES));
    CHECK(interruptions > 0);
    check_stored("r");
}

static void lengthen_and_fill_the_disk(void) {
    has_fallocate = true;
    map_and_fill();
    CHECK(signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    CHECK_OK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){BYTES, BYTES}));
}

TEST(a_mapping_that_fails_cuts_off_no_contenders_bytes) {
    has_fallocate = false;
    contender = lengthen_and_fill_the_disk;
    void *pages;
    CHECK_EQ(storage_map(path_of("m"), 2 * (size_t)BYTES, &pages), EFBIG);
    CHECK(memchr(map(BYTES), 0, BYTES) == NULL && about("m").st_size == BYTES);
}

TEST(a_file_that_exists_is_opened_without_asking_to_create_it) {
    protects_regular_files = true;
    *map(1) = 'x';
    CHECK_EQ(*map(BYTES), 'x');
    tandem_ring_close(open_ring("r", TANDEM_SENDER, 64));
    tandem_ring_close(open_ring("r", TANDEM_RECEIVER, 0));
}

static void check_streams_are_closed(void) {
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++) {
        CHECK(fcntl(file, F_GETFD) < 0);
    }
}

static void map_with_no_streams(void *unused) {
    (void)unused;
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++) {
        close(file);
    }
    has_fallocate = false;
    for (size_t bytes = 1; bytes <= 2; bytes++) { /* it creates, and then it opens */
        contender = check_streams_are_closed;
        map(bytes);
        CHECK(contender == NULL);
    }
}

TEST(no_mapped_file_takes_a_standard_streams_descriptor) {
    CHECK_EQ(await_child(spawn(map_with_no_streams, NULL)), EXITED);
}
