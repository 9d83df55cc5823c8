/* Files that are to be mapped: opening them, and giving them storage. Others may have the same file
 * in use, or be lengthening it, so nothing here writes to an existing byte or shortens a file. */
#ifndef TANDEM_OS_STORAGE_H
#define TANDEM_OS_STORAGE_H

#include <stddef.h>
#include <stdint.h>

/* Moves a descriptor off 0, 1 and 2, where the program's printing could overwrite the file. */
int off_standard_streams(int file);

/* Opens a file for reading and writing, or returns -1 with errno set. `flags` are added. */
int storage_open(const char *path, int flags);

/* The same, for a path that is relative to an open folder. */
int storage_open_in(int folder, const char *path);

/* The same, for reading alone. */
int storage_open_to_read(const char *path);

/* Set only if the file system was seen to lack the room, before anything was asked of it. */
typedef struct shortfall {
    uint64_t needed;
    uint64_t available;
} shortfall;

/* Gives these bytes storage, so that no later write can fault, and lengthens the file to hold them.
 * Returns 0 or an errno. If the file is open for reading alone, it only checks that a read will not
 * fault. */
int storage_reserve(int file, uint64_t offset, uint64_t bytes, shortfall *lack);

/* Maps the start of a file, which it creates or lengthens if need be. Returns 0 or an errno. */
int storage_map(const char *path, size_t bytes, void **pages);

/* The same for all of an existing file. `*bytes` gets its size, even if the mapping then fails. */
int storage_map_whole(const char *path, int64_t *bytes, void **pages);

#endif
