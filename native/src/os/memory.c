#include "os/memory.h"

#include <sys/mman.h>
#include <unistd.h>

size_t page_bytes(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}

static void *map_writable(void *start, size_t bytes, int flags, int file) {
    void *pages = mmap(start, bytes, PROT_READ | PROT_WRITE, flags, file, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

void *pages_allocate(size_t bytes) {
    return map_writable(NULL, bytes, MAP_PRIVATE | MAP_ANONYMOUS, -1);
}

void *pages_map(int file, size_t bytes) {
    return map_writable(NULL, bytes, MAP_SHARED, file);
}

void pages_release(void *start, size_t bytes) {
    madvise(start, bytes, MADV_DONTNEED);
}

void pages_blank(void *start, size_t bytes) {
    map_writable(start, bytes, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_NORESERVE, -1);
}

void pages_free(void *start, size_t bytes) {
    munmap(start, bytes);
}

void pages_populate(void *start, size_t bytes) {
    enum {
        POPULATE_READ = 22
    }; /* since Linux 5.14; older C libraries lack the name */
    madvise(start, bytes, POPULATE_READ);
}
