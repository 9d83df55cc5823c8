/* Mapping a topic's rings. A sender maps its own. Any other handle maps segments of 1, 2, 4 ...
 * rings, since a process can have only some 65,000 mappings. A segment may extend past the end of
 * the file, so each ring is checked before its first use. */
#include <errno.h>
#include <stdatomic.h>
#include <sys/stat.h>

#include "os/memory.h"
#include "queue/file.h"
#include "topic/topic.h"

segment segment_of(const tandem_topic *topic, uint32_t ring) {
    uint64_t stride = ring_stride(topic->capacity);
    if (topic->role == TOPIC_SENDER) {
        return (segment){0, ring, stride};
    }
    uint32_t number = 31 - (uint32_t)__builtin_clz(ring + 1);
    uint32_t first = (1U << number) - 1;
    return (segment){number, first, (number < SEGMENTS - 1 ? first + 1 : 1) * stride};
}

/* A sender allocates its ring's storage before it raises the count of rings. */
bool is_in_file(const tandem_topic *topic, uint32_t ring) {
    struct stat about;
    return fstat(topic->queue.file, &about) == 0 &&
           (uint64_t)about.st_size >= ring_offset(topic->capacity, ring + 1);
}

/* Returns NULL, with errno set, if it fails. */
static char *map_segment(tandem_topic *topic, segment s) {
    char *existing = topic->segments[s.number].bytes;
    if (existing != NULL) {
        return existing;
    }
    errno = ENOMEM;
    uint64_t offset = ring_offset(topic->capacity, s.first_ring);
    char *own = fits_address_space((int64_t)s.bytes)
                    ? pages_map(topic->queue.file, offset, (size_t)s.bytes)
                    : NULL;
    if (own != NULL &&
        !atomic_compare_exchange_strong(&topic->segments[s.number].bytes, &existing, own)) {
        pages_free(own, (size_t)s.bytes);
        return existing;
    }
    return own;
}

tandem_status reserve_and_map(tandem_topic *topic, const task *t, uint32_t ring) {
    uint32_t stride = ring_stride(topic->capacity);
    tandem_status status =
        reserve_pages(t, topic->queue.file, ring_offset(topic->capacity, ring), stride);
    if (status != TANDEM_OK) {
        return status;
    }
    segment s = segment_of(topic, ring);
    char *bytes = map_segment(topic, s);
    if (bytes == NULL) {
        return FAIL_ERRNO(t, errno, "mapping a ring");
    }
    topic->ring_bytes[ring] = bytes + (size_t)(ring - s.first_ring) * stride;
    return TANDEM_OK;
}

tandem_status map_ring(tandem_topic *topic, uint32_t ring) {
    return is_in_file(topic, ring) ? reserve_and_map(topic, &(task){"read", NULL, NULL}, ring)
                                   : TANDEM_BAD_FILE;
}

static void unmap(const mapping *m, uint64_t bytes) {
    if (m->bytes != NULL) {
        (m->is_lent ? pages_blank : pages_free)(m->bytes, (size_t)bytes);
    }
}

void unmap_rings(tandem_topic *topic) {
    for (uint32_t number = 0; number < SEGMENTS; number++) {
        unmap(&topic->segments[number], segment_of(topic, (1U << number) - 1).bytes);
    }
    unmap(&topic->copies, topic->capacity);
}
