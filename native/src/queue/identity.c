#include "queue/file.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/kernel.h"

uint64_t fnv1a(const void *data, size_t length) {
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ ((const unsigned char *)data)[i]) * UINT64_C(0x100000001b3);
    }
    return hash;
}

uint64_t checksum_of(const identity *id) {
    return fnv1a(id, offsetof(identity, checksum));
}

const char *noun_for(uint64_t kind) {
    uint64_t traits = OVERWRITES | (uint64_t)(TANDEM_MAX_PARTITIONS - 1) << PARTITIONS_SHIFT;
    if ((kind & ~traits) == TANDEM_TOPIC) {
        return "topic";
    }
    return kind == TANDEM_FIFO ? "FIFO" : kind == TANDEM_RING ? "ring" : NULL;
}

identity new_identity(const queue_kind *kind, uint64_t capacity, uint32_t flags) {
    uint64_t more_partitions = partitions_asked(flags) > 1 ? partitions_asked(flags) - 1 : 0;
    /* The salt need not be secret, only unlike any payload. */
    int64_t noise[] = {now_ns(), (int64_t)cpu_nanos(), getpid()};
    identity id = {.byte_order = BYTE_ORDER_MARK,
                   .version = NEWEST_VERSION,
                   .kind = kind->id | (flags & TANDEM_OVERWRITE ? OVERWRITES : 0) |
                           more_partitions << PARTITIONS_SHIFT,
                   .capacity = capacity,
                   .file_bytes = kind->file_bytes(capacity),
                   .salt = fnv1a(noise, sizeof noise)};
    memcpy(id.magic, FILE_MAGIC, sizeof id.magic);
    id.checksum = checksum_of(&id);
    return id;
}

tandem_status open_file(const task *t, const location *where, file_access wanted, int *file) {
    *file = wanted == READ_ONLY ? storage_open_to_read(where->path) : storage_open(where->path, 0);
    if (*file < 0) {
        return errno == ENOENT
                   ? FAIL(t, TANDEM_NOT_FOUND, "there is no such queue in %s", where->folder)
                   : FAIL_ERRNO(t, errno, "opening %s", where->path);
    }
    struct stat about;
    if (fstat(*file, &about) != 0 || !S_ISREG(about.st_mode)) {
        close(*file);
        return FAIL(t, TANDEM_BAD_FILE, "it is not a regular file");
    }
    return TANDEM_OK;
}

tandem_status read_identity(const task *t, int file, identity *found) {
    memset(found, 0, sizeof *found);
    struct stat about;
    if (pread(file, found, sizeof *found, 0) < 0 || fstat(file, &about) != 0) {
        return FAIL_ERRNO(t, errno, "reading it");
    }
    uint64_t size = (uint64_t)about.st_size;
    if (size == 0) {
        return FAIL(t, TANDEM_BAD_FILE, "the file is empty, so it is not a Tandem queue");
    }
    if (memcmp(found->magic, FILE_MAGIC, sizeof found->magic) != 0) {
        return FAIL(t, TANDEM_BAD_FILE, "the file is not a Tandem queue");
    }
    if (size < sizeof *found) {
        return FAIL(t, TANDEM_BAD_FILE, "the file is cut short at %" PRIu64 " bytes", size);
    }
    if (found->byte_order == __builtin_bswap32(BYTE_ORDER_MARK)) {
        return FAIL(t, TANDEM_BAD_FILE, "it was made on a machine of the other byte order");
    }
    if (found->version > NEWEST_VERSION) {
        return FAIL(t, TANDEM_BAD_FILE,
                    "its format version is %" PRIu32
                    ", newer than this Tandem's %u; upgrade Tandem",
                    found->version, NEWEST_VERSION);
    }
    if (found->checksum != checksum_of(found) || found->version == 0 ||
        noun_for(found->kind) == NULL) {
        return FAIL(t, TANDEM_BAD_FILE, "its header is corrupt");
    }
    if (size < found->file_bytes) {
        return FAIL(t, TANDEM_BAD_FILE, "the file is cut short at %" PRIu64 " of %" PRIu64 " bytes",
                    size, found->file_bytes);
    }
    return TANDEM_OK;
}
