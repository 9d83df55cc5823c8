#include "guarded_file.h"

#include <fcntl.h>
#include <sanitizer/asan_interface.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/memory.h"
#include "support/check.h"
#include "topic/format.h"

enum {
    /* Two for each offset, since a sender maps one ring, and a receiver several. */
    VIEWS = 2 * MAX_FILE_BYTES / LARGEST_PAGE
};

/* The file's start is indexed by 32-bit cell numbers, and a topic's ring by 32-bit offsets. */
#define GUARD_BYTES ((size_t)1 << 39)
#define RING_GUARD_BYTES ((size_t)1 << 33)

/* What the library is given for one offset in the file. */
typedef struct view {
    char *start;
    size_t bytes;
    int users;
} view;

static view views[VIEWS];
static uint32_t *whole_file;

static char *forbid(char *from, size_t bytes) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (from != NULL ? MAP_FIXED : 0);
    char *start = mmap(from, bytes, PROT_NONE, flags, -1, 0);
    CHECK(start != MAP_FAILED);
    return start;
}

/* It uses a descriptor of its own, so that the mapping does not keep a closed handle's locks. */
static void *map_file(char *at, uint64_t offset, size_t bytes) {
    int file = open(path_of(QUEUE), O_RDWR);
    int flags = MAP_SHARED | (at != NULL ? MAP_FIXED : 0);
    void *start = mmap(at, bytes, PROT_READ | PROT_WRITE, flags, file, (off_t)offset);
    CHECK(start != MAP_FAILED);
    CHECK_OK(close(file));
    return start;
}

/* The rest of the last page cannot be forbidden, so it is poisoned. */
static size_t slack_bytes(const view *v) {
    return -v->bytes % page_bytes();
}

static void unmap(view *v) {
    if (v->bytes > 0) {
        ASAN_UNPOISON_MEMORY_REGION(v->start + v->bytes, slack_bytes(v));
        forbid(v->start, v->bytes);
        v->bytes = 0;
    }
}

/* A view is kept for as long as its size is right: page faults would be most of a run's time. */
void *__wrap_pages_map(int file, uint64_t offset, size_t bytes) {
    (void)file;
    CHECK(offset % LARGEST_PAGE == 0 && offset < MAX_FILE_BYTES);
    view *v = &views[2 * offset / LARGEST_PAGE];
    v += v->bytes != bytes && (v->users > 0 || v[1].bytes == bytes);
    CHECK(v->bytes == bytes || v->users == 0);
    v->users++;
    if (v->start == NULL) {
        size_t guard_bytes = offset == 0 ? GUARD_BYTES : RING_GUARD_BYTES;
        v->start = forbid(NULL, 2 * guard_bytes) + guard_bytes;
    }
    if (bytes != v->bytes) {
        unmap(v);
        map_file(v->start, offset, bytes);
        v->bytes = bytes;
        ASAN_POISON_MEMORY_REGION(v->start + bytes, slack_bytes(v));
    }
    return v->start;
}

static view *view_at(const void *pages) {
    for (view *v = views; v < views + VIEWS; v++) {
        if (pages == v->start) {
            return v;
        }
    }
    return NULL;
}

/* A watcher's copies go on the heap, where AddressSanitizer knows their bounds. */
void *__wrap_pages_allocate(size_t bytes) {
    return bytes <= MAX_FILE_BYTES ? calloc(1, bytes) : NULL;
}

void __wrap_pages_free(void *pages, size_t bytes) {
    view *v = view_at(pages);
    if (v == NULL) {
        free(pages);
    } else {
        CHECK(bytes == v->bytes && v->users-- > 0);
    }
}

void __wrap_pages_populate(void *pages, size_t bytes, int file) {
    (void)file;
    CHECK(view_at(pages) != NULL && bytes <= view_at(pages)->bytes);
}

/* libFuzzer would replace SIG_IGN with a handler that ends the run. */
static void ignore_signal(int number) {
    (void)number;
}

void limit_growth(void) {
    CHECK_OK(sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = ignore_signal}, NULL));
    CHECK_OK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){MAX_FILE_BYTES, MAX_FILE_BYTES}));
}

void cut_file(size_t bytes) {
    int file = open(path_of(QUEUE), O_RDWR | O_CREAT, 0600);
    CHECK_OK(ftruncate(file, (off_t)bytes));
    CHECK_OK(close(file));
}

uint32_t *mapped_file(size_t *bytes) {
    struct stat about;
    CHECK_OK(stat(path_of(QUEUE), &about));
    *bytes = (size_t)about.st_size;
    if (whole_file == NULL) {
        whole_file = map_file(NULL, 0, MAX_FILE_BYTES);
    }
    return whole_file;
}

uint32_t *blank_file(size_t bytes) {
    cut_file(bytes);
    uint32_t *file = mapped_file(&bytes);
    return memset(file, 0, bytes);
}

void remove_file(void) {
    for (view *v = views; v < views + VIEWS; v++) {
        unmap(v);
    }
    CHECK_OK(munmap(whole_file, MAX_FILE_BYTES));
    whole_file = NULL;
    CHECK_OK(unlink(path_of(QUEUE)));
}
