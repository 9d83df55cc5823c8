/* Making a queue file, and recognizing one when it is opened. */
#ifndef TANDEM_QUEUE_FILE_H
#define TANDEM_QUEUE_FILE_H

#include "os/storage.h"
#include "queue/name.h"
#include "queue/queue.h"

/* identity.c */
uint64_t fnv1a(const void *data, size_t length);
/* Returns NULL for an unknown kind. */
const char *noun_for(uint64_t kind);
identity new_identity(const queue_kind *kind, uint64_t capacity, uint32_t flags);
uint64_t checksum_of(const identity *id);
/* Opens an existing regular file. */
tandem_status open_file(const task *t, const location *where, file_access wanted, int *file);
/* Reads the identity and verifies it, and that the file is as long as it says. */
tandem_status read_identity(const task *t, int file, identity *found);

/* create.c: builds the file with no name, then names it in one step, so that nobody sees half of
 * it and a killed creator leaves nothing. TANDEM_EXISTS if the name is taken. */
tandem_status create_file(const task *t, const location *where, const identity *id, uint32_t mode,
                          int *file);

/* reserve.c: storage_reserve, with its failure explained. */
tandem_status reserve_pages(const task *t, int file, uint64_t offset, uint64_t bytes);

#endif
