/* Pages from the operating system. */
#ifndef TANDEM_OS_MEMORY_H
#define TANDEM_OS_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

size_t page_bytes(void);

static inline size_t round_up(size_t value, size_t unit) {
    return (value + unit - 1) / unit * unit;
}

static inline bool fits_address_space(int64_t bytes) {
    return (uint64_t)bytes <= SIZE_MAX / 2;
}

/* For a host that frees pages late, as Java does: `reclaim` is called when a mapping is refused for
 * want of memory, and says whether it freed any. Set it before any other call here. */
void pages_on_shortage(bool (*reclaim)(void));

/* Zeroed private pages, or NULL with errno set. */
void *pages_allocate(size_t bytes);

bool file_is_writable(int file);
bool file_is_in_memory(int file);

/* A shared mapping of a file from a page's start, or NULL with errno set. It is writable if the
 * descriptor is. */
void *pages_map(int file, uint64_t offset, size_t bytes);

/* Gives private pages back. The addresses stay valid, and read as zero. */
void pages_release(void *start, size_t bytes);

/* Asks that the whole huge pages within a range of private pages be supplied as such. */
void pages_prefer_huge(void *start, size_t bytes);

/* Puts zero pages in place of any mapping, in one step, so that a racing access cannot fault. */
void pages_blank(void *start, size_t bytes);

/* Faults a file's pages in ahead of use, where the kernel can. */
void pages_populate(void *start, size_t bytes, int file);

void pages_free(void *start, size_t bytes);

#endif
