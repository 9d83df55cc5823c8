/* Stands for a kernel with pages of 64 KiB, as many on AArch64 and PowerPC have: mappings start on
 * such a page, and a call for part of one ends the process. LoadingTest preloads it, and renames
 * the library's imports to these functions, so the JVM's own calls are untouched. */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    PAGE_BYTES = 64 * 1024
};

static size_t whole_pages(size_t bytes) {
    return (bytes + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES;
}

/* It reports good calls too, so that a test can tell that it was in force. */
static void require_page(const char *call, uintptr_t start) {
    bool is_on_page = start % PAGE_BYTES == 0;
    (void)fprintf(stderr, "%s %s a large page\n", call, is_on_page ? "at" : "INSIDE");
    if (!is_on_page) {
        _exit(EXIT_FAILURE);
    }
}

long Sysconf(int name) {
    return name == _SC_PAGESIZE ? PAGE_BYTES : sysconf(name);
}

void *Mmap64(void *start, size_t bytes, int protection, int flags, int file, off64_t offset) {
    require_page("mmap", (uintptr_t)start | (uintptr_t)offset);
    if (start == NULL) {
        void *room = mmap64(NULL, whole_pages(bytes) + PAGE_BYTES, PROT_NONE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        start = (void *)whole_pages((uintptr_t)room);
        flags |= MAP_FIXED;
    }
    return mmap64(start, whole_pages(bytes), protection, flags, file, offset);
}

int Munmap(void *start, size_t bytes) {
    require_page("munmap", (uintptr_t)start);
    return munmap(start, whole_pages(bytes));
}

int Madvise(void *start, size_t bytes, int advice) {
    require_page("madvise", (uintptr_t)start);
    return madvise(start, whole_pages(bytes), advice);
}
