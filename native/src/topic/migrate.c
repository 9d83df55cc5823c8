/* From format 2 to format 3, in place.
 *
 * Format 2 has the same head up to the event counts, but its slots differ, and its rings follow at
 * once and have no barriers. The migration first raises the version, which keeps older releases
 * out. It is then a series of steps, each of which can be repeated until the next begins, and the
 * file counts those that are done. The last store is of the identity's new length. So the next
 * process to open the file finishes the work of one that is killed. */
#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/memory.h"
#include "queue/file.h"
#include "topic/topic.h"

enum {
    OLD_FIRST_RING_OFFSET = 11 * LARGEST_PAGE,
    OLD_CHECKPOINTS = 7,
    LONGEST_MOVE = 1 << 20 /* less than any ring moves by, so that a move keeps its source */
};

#define MIGRATION_TIMEOUT_NS (60 * NANOS_PER_SECOND)

/* A receiver moved its group's cursor past a batch, and kept the batch in its slot. */
typedef struct old_slot {
    _Alignas(SHARING_DISTANCE) uint64_t hold; /* | ring + 1:16 | messages:16 | bytes:32 | */
    uint64_t generation;
    uint64_t attached;
    uint64_t delivery_count;       /* as a `failures` word */
    uint64_t suspect;              /* the same, for a later message */
    _Alignas(64) uint64_t in_hand; /* the cursor of a first delivery, perhaps + 1, or 0 */
} old_slot;

typedef struct migration {
    int descriptor;
    topic_file *file; /* only the migrating process has it open, so its accesses are plain */
    uint32_t capacity;
    uint32_t rings;
    uint64_t step;
} migration;

static uint64_t old_ring_offset(uint32_t capacity, uint32_t ring) {
    return OLD_FIRST_RING_OFFSET + (uint64_t)ring * round_up(capacity, LARGEST_PAGE);
}

/* Returns whether the next step has yet to be done. */
static bool begin_step(migration *m) {
    return m->step++ >= m->file->counters.migration_steps;
}

static void end_step(const migration *m) {
    TEST_POINT("migration.stepping");
    cpu_store64(&m->file->counters.migration_steps, m->step, SEQ_CST);
    TEST_POINT("migration.stepped");
}

/* Returns 0 or an errno. */
static int copy_bytes_between(int source, uint64_t from, int target, uint64_t to, uint64_t bytes) {
    off_t offset = (off_t)from;
    if (lseek(target, (off_t)to, SEEK_SET) < 0) {
        return errno;
    }
    while ((uint64_t)offset < from + bytes) {
        uint64_t left = from + bytes - (uint64_t)offset;
        ssize_t count =
            sendfile(target, source, &offset, left < LONGEST_MOVE ? (size_t)left : LONGEST_MOVE);
        if (count == 0 || (count < 0 && errno != EINTR)) {
            return count == 0 ? EIO : errno;
        }
    }
    return 0;
}

/* The last bytes go first, since every ring moves toward the end. */
static int move_rings(migration *m) {
    uint32_t piece = m->capacity < LONGEST_MOVE ? m->capacity : LONGEST_MOVE;
    for (uint32_t ring = m->rings; ring-- > 0;) {
        for (uint32_t end = m->capacity; end > 0; end -= piece) {
            if (begin_step(m)) {
                int failure = copy_bytes_between(
                    m->descriptor, old_ring_offset(m->capacity, ring) + end - piece, m->descriptor,
                    ring_offset(m->capacity, ring) + end - piece, piece);
                if (failure != 0) {
                    return failure;
                }
                end_step(m);
            }
        }
    }
    return 0;
}

/* Only an overwriting topic had checkpoints, after its tail. */
static void convert_checkpoints(const migration *m, uint32_t ring, bool overwrites) {
    const ring_state *state = &m->file->rings[ring];
    uint64_t *checkpoints = m->file->histories[ring].checkpoints;
    for (uint32_t i = 0; i < CHECKPOINTS; i++) {
        checkpoints[i] = state->checkpoint;
    }
    for (uint32_t i = 0; overwrites && i < OLD_CHECKPOINTS; i++) {
        uint64_t old;
        memcpy(&old, (const char *)state + (1 + i) * sizeof old, sizeof old);
        if (old != 0) {
            checkpoints[bytes_in(old) / (m->capacity / CHECKPOINTS) % CHECKPOINTS] = old;
        }
    }
    if (state->reach <= m->capacity) {
        checkpoints[0] = 0;
    }
}

/* Moves the cursor back to an unacknowledged batch, and keeps its count of failures. Whatever other
 * receivers had acknowledged after that batch is delivered again, in order. */
static void return_hold(const migration *m, const old_slot *s) {
    uint32_t ring = (uint32_t)(s->hold >> 48) - 1;
    uint32_t entry = entry_in(s->generation);
    uint64_t header;
    if (ring >= m->rings || (uint16_t)(s->hold >> 32) == 0 || s->generation == 0 ||
        s->generation != m->file->generations[entry] ||
        pread(m->descriptor, &header, sizeof header,
              (off_t)(ring_offset(m->capacity, ring) + bytes_in(s->hold) % m->capacity)) !=
            sizeof header) {
        return;
    }
    uint64_t start = moved(0, messages_in(header), bytes_in(s->hold));
    if (are_in_order(m->capacity, start, m->file->cursors[entry][ring])) {
        uint64_t failures = s->delivery_count != 0 ? s->delivery_count : s->suspect;
        m->file->deliveries[entry][ring].failures =
            s->in_hand != 0 ? failures_word(1, messages_in(s->in_hand)) : failures;
        cpu_store64(&m->file->cursors[entry][ring], start, RELAXED); /* a kill cannot tear it */
    }
}

static void convert_head(migration *m, bool overwrites) {
    topic_file *file = m->file;
    if (begin_step(m)) {
        memset(file->deliveries, 0, sizeof file->deliveries);
        memset(file->histories, 0, sizeof file->histories);
        for (uint32_t ring = 0; ring < m->rings; ring++) {
            convert_checkpoints(m, ring, overwrites);
        }
        for (uint32_t entry = 0; entry < MAX_GROUPS; entry++) {
            file->missed[entry] = 1;
        }
        for (uint32_t i = 0; i < MAX_SLOTS; i++) {
            old_slot s;
            memcpy(&s, &file->slots[i], sizeof s);
            return_hold(m, &s);
        }
        end_step(m);
    }
    for (uint32_t i = 0; i < MAX_SLOTS; i++) {
        file->slots[i].batch = 0;
    }
}

/* One write within a page, which a kill cannot cut short. */
static tandem_status write_identity(const task *t, queue *q) {
    q->identity.version = NEWEST_VERSION;
    q->identity.checksum = checksum_of(&q->identity);
    TEST_POINT("migration.identifying");
    return pwrite(q->file, &q->identity, sizeof q->identity, 0) == (ssize_t)sizeof q->identity
               ? TANDEM_OK
               : FAIL_ERRNO(t, errno, "upgrading it");
}

/* The space is reserved first, so that a file for which there is none stays as it was. */
static tandem_status convert_mapped(const task *t, queue *q, migration *m) {
    struct stat about;
    if (m->file->counters.rings > MAX_RINGS || fstat(q->file, &about) != 0 ||
        (uint64_t)about.st_size < old_ring_offset(m->capacity, m->rings)) {
        return FAIL(t, TANDEM_BAD_FILE, "a sender's ring is corrupt or cut short");
    }
    uint64_t size = (uint64_t)about.st_size;
    uint64_t end = ring_offset(m->capacity, m->rings);
    tandem_status status = size < end ? reserve_pages(t, q->file, size, end - size) : TANDEM_OK;
    if (status != TANDEM_OK || (status = reserve_pages(t, q->file, 0, end)) != TANDEM_OK ||
        (status = write_identity(t, q)) != TANDEM_OK) {
        return status;
    }
    int failure = move_rings(m);
    if (failure != 0) {
        return FAIL_ERRNO(t, failure, "upgrading it");
    }
    convert_head(m, q->identity.kind & OVERWRITES);
    q->identity.file_bytes = FIRST_RING_OFFSET;
    return write_identity(t, q);
}

static tandem_status convert(const task *t, queue *q) {
    migration m = {q->file, pages_map(q->file, 0, FIRST_RING_OFFSET),
                   (uint32_t)q->identity.capacity, 0, 0};
    if (m.file == NULL) {
        return FAIL_ERRNO(t, errno, "mapping it");
    }
    m.rings = (uint32_t)m.file->counters.rings;
    tandem_status status = convert_mapped(t, q, &m);
    pages_free(m.file, FIRST_RING_OFFSET);
    return status;
}

/* A handle that may not write gets a private copy in place of the file. */
static tandem_status swap_for_copy(const task *t, queue *q) {
    struct stat about;
    int copy = off_standard_streams(memfd_create("tandem", MFD_CLOEXEC));
    int failure = copy < 0 || fstat(q->file, &about) != 0
                      ? errno
                      : copy_bytes_between(q->file, 0, copy, 0, (uint64_t)about.st_size);
    if (copy >= 0) {
        liveness_unlock(q, MIGRATION_LOCK);
        close(q->file);
        q->file = copy;
    }
    return failure == 0 ? TANDEM_OK : FAIL_ERRNO(t, failure, "copying it to read its old format");
}

static bool is_old(const queue *q) {
    return q->identity.file_bytes == OLD_FIRST_RING_OFFSET;
}

static tandem_status migrate_locked(const task *t, queue *q) {
    identity before = q->identity;
    tandem_status status = read_identity(t, q->file, &q->identity);
    if (status != TANDEM_OK || q->identity.capacity != before.capacity ||
        q->identity.kind != before.kind) {
        return status != TANDEM_OK ? status : FAIL(t, TANDEM_BAD_FILE, "its header is corrupt");
    }
    if (!is_old(q)) {
        return TANDEM_OK; /* another process was first */
    }
    if (liveness_has_others_besides(q, MIGRATION_LOCK)) {
        return FAIL(t, TANDEM_BUSY,
                    "a process of an older Tandem has it open, so its format cannot be upgraded; "
                    "stop that process first");
    }
    status = q->access == READ_ONLY ? swap_for_copy(t, q) : TANDEM_OK;
    return status == TANDEM_OK ? convert(t, q) : status;
}

tandem_status migrate_topic(const task *t, queue *q) {
    if (!is_old(q)) {
        return TANDEM_OK;
    }
    waiter w = waiter_for(NULL, MESSAGES_EVENT, MIGRATION_TIMEOUT_NS);
    int refusal;
    while ((refusal = (q->access == READ_ONLY ? liveness_try_share
                                              : liveness_try_lock)(q, MIGRATION_LOCK)) == EAGAIN &&
           keep_napping(&w)) {
    }
    if (refusal != 0) {
        return refusal == EAGAIN
                   ? FAIL(t, TANDEM_BUSY, "a process that is upgrading it seems to be stopped")
                   : FAIL_ERRNO(t, refusal, "locking it");
    }
    tandem_status status = migrate_locked(t, q);
    liveness_unlock(q, MIGRATION_LOCK);
    return status;
}
