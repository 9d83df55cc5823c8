/* Preloaded, it shows Tandem's library a kernel with pages of 64 KiB, as many on AArch64 and
 * PowerPC have: mappings start on such a page, and giving back part of one ends the process. Calls
 * from the rest of the process pass through. */
#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    PAGE_BYTES = 64 * 1024
};

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))
#define CALLED_BY_TANDEM() is_in_tandem(__builtin_return_address(0))

static bool is_in_tandem(const void *code) {
    Dl_info library;
    return dladdr(code, &library) != 0 && strstr(library.dli_fname, "libtandem") != NULL;
}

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

long sysconf(int name) {
    return name == _SC_PAGESIZE && CALLED_BY_TANDEM() ? PAGE_BYTES : REAL(sysconf)(name);
}

void *mmap64(void *start, size_t bytes, int protection, int flags, int file, off64_t offset) {
    if (CALLED_BY_TANDEM()) {
        require_page("mmap", (uintptr_t)start | (uintptr_t)offset);
        if (start == NULL) {
            void *room = REAL(mmap64)(NULL, whole_pages(bytes) + PAGE_BYTES, PROT_NONE,
                                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
            start = (void *)whole_pages((uintptr_t)room);
            flags |= MAP_FIXED;
        }
    }
    return REAL(mmap64)(start, bytes, protection, flags, file, offset);
}

int munmap(void *start, size_t bytes) {
    if (CALLED_BY_TANDEM()) {
        require_page("munmap", (uintptr_t)start);
        bytes = whole_pages(bytes);
    }
    return REAL(munmap)(start, bytes);
}

int madvise(void *start, size_t bytes, int advice) {
    if (CALLED_BY_TANDEM()) {
        require_page("madvise", (uintptr_t)start);
        bytes = whole_pages(bytes);
    }
    return REAL(madvise)(start, bytes, advice);
}
