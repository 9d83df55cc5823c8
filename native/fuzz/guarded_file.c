#include "guarded_file.h"

#include <fcntl.h>
#include <sanitizer/asan_interface.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "os/memory.h"
#include "support/check.h"

#define GUARD_BYTES ((size_t)1 << 39)

static char *start;
static size_t mapped_bytes;

static void forbid(char *from, size_t bytes) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED;
    CHECK(mmap(from, bytes, PROT_NONE, flags, -1, 0) != MAP_FAILED);
}

/* The rest of the last page cannot be forbidden, so it is poisoned. */
static size_t slack_bytes(void) {
    return -mapped_bytes % page_bytes();
}

static void unmap(void) {
    if (mapped_bytes > 0) {
        ASAN_UNPOISON_MEMORY_REGION(start + mapped_bytes, slack_bytes());
        forbid(start, mapped_bytes);
        mapped_bytes = 0;
    }
}

/* A mapping is kept for as long as its size is right: page faults would be most of a run's time.
 * It has a descriptor of its own, lest it keep a closed handle's locks. */
static void *map(size_t bytes) {
    if (start == NULL) {
        char *reserved = mmap(NULL, 2 * GUARD_BYTES, PROT_NONE,
                              MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        CHECK(reserved != MAP_FAILED);
        start = reserved + GUARD_BYTES;
    }
    if (bytes != mapped_bytes) {
        unmap();
        int file = open(path_of(QUEUE), O_RDWR);
        CHECK(mmap(start, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, 0) == start);
        CHECK_OK(close(file));
        mapped_bytes = bytes;
        ASAN_POISON_MEMORY_REGION(start + mapped_bytes, slack_bytes());
    }
    return start;
}

void *__wrap_pages_map(int file, uint64_t offset, size_t bytes) {
    (void)file;
    CHECK(offset == 0);
    return map(bytes);
}

void __wrap_pages_free(void *pages, size_t bytes) {
    CHECK(pages == start && bytes == mapped_bytes);
}

void __wrap_pages_populate(void *pages, size_t bytes) {
    CHECK(pages == start && bytes == mapped_bytes);
}

void cut_file(size_t bytes) {
    int file = open(path_of(QUEUE), O_RDWR | O_CREAT, 0600);
    CHECK_OK(ftruncate(file, (off_t)bytes));
    CHECK_OK(close(file));
}

uint32_t *blank_file(size_t bytes) {
    cut_file(bytes);
    return memset(map(bytes), 0, bytes);
}

uint32_t *mapped_file(size_t *bytes) {
    *bytes = mapped_bytes;
    return (uint32_t *)start;
}

void remove_file(void) {
    unmap();
    CHECK_OK(unlink(path_of(QUEUE)));
}
