#include "os/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/statfs.h>
#include <unistd.h>

#include "arch/arch.h"

/* Freeing one object can make the pages that it owned unreachable, and those take another round. */
enum {
    MOST_RECLAIMS = 3
};

static bool (*reclaim_pages)(void);

void pages_on_shortage(bool (*reclaim)(void)) {
    reclaim_pages = reclaim;
}

size_t page_bytes(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}

bool file_is_writable(int file) {
    return (fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY;
}

bool file_is_in_memory(int file) {
    enum {
        TMPFS = 0x01021994
    };
    struct statfs system;
    return fstatfs(file, &system) == 0 && system.f_type == TMPFS;
}

static void *map_pages(void *start, size_t bytes, int flags, int file, uint64_t offset) {
    int rights = file < 0 || file_is_writable(file) ? PROT_READ | PROT_WRITE : PROT_READ;
    /* Retry even if this reclaim freed nothing, since another thread's may have. */
    for (int reclaims_left = reclaim_pages != NULL ? MOST_RECLAIMS : 0;;) {
        void *pages = mmap(start, bytes, rights, flags, file, (off_t)offset);
        if (pages != MAP_FAILED || errno != ENOMEM || reclaims_left == 0) {
            return pages == MAP_FAILED ? NULL : pages;
        }
        reclaims_left = reclaim_pages() ? reclaims_left - 1 : 0;
    }
}

void *pages_allocate(size_t bytes) {
    return map_pages(NULL, bytes, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

void *pages_map(int file, uint64_t offset, size_t bytes) {
    return map_pages(NULL, bytes, MAP_SHARED, file, offset);
}

void pages_release(void *start, size_t bytes) {
    madvise(start, bytes, MADV_DONTNEED);
}

void pages_prefer_huge(void *start, size_t bytes) {
    size_t skipped = round_up((uintptr_t)start, page_bytes()) - (uintptr_t)start;
    if (skipped < bytes) {
        madvise((char *)start + skipped, bytes - skipped, MADV_HUGEPAGE);
    }
}

void pages_blank(void *start, size_t bytes) {
    map_pages(start, bytes, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_NORESERVE, -1, 0);
}

void pages_free(void *start, size_t bytes) {
    munmap(start, bytes);
}

void pages_populate(void *start, size_t bytes, int file) {
    /* Since Linux 5.14; older C libraries lack the names. */
    enum {
        POPULATE_READ = 22,
        POPULATE_WRITE = 23
    };
    /* Only POPULATE_WRITE saves the first write a fault, but on a disk it would rewrite the
     * file. */
    bool is_in_memory = file_is_in_memory(file);
    madvise(start, bytes, is_in_memory ? POPULATE_WRITE : POPULATE_READ);
    /* A hypervisor may have tables of its own to fill. Adding zero disturbs no peer. */
    for (size_t page = page_bytes(), offset = 0; is_in_memory && offset < bytes; offset += page) {
        cpu_fetch_add32((uint32_t *)((char *)start + offset), 0, RELAXED);
    }
}
