/* From a key to its partition, and to the handle that sends there. */
#include <inttypes.h>

#include "queue/file.h"
#include "topic/topic.h"

#define GOLDEN_RATIO UINT64_C(0x9e3779b97f4a7c15)
#define BUCKET_BITS 10

uint32_t tandem_topic_partitions(const tandem_topic *topic) {
    return topic->partitions;
}

/* This hash is part of the file's format, and Java's Keys has it too. */
uint32_t tandem_topic_partition_of_number(const tandem_topic *topic, uint64_t key) {
    uint32_t bucket = (uint32_t)(key * GOLDEN_RATIO >> (64 - BUCKET_BITS));
    return bucket * topic->partitions >> BUCKET_BITS;
}

uint32_t tandem_topic_partition_of_bytes(const tandem_topic *topic, const void *key,
                                         size_t length) {
    return tandem_topic_partition_of_number(topic, fnv1a(key, length));
}

static tandem_status open_part(tandem_topic *root, uint32_t partition, tandem_topic **part,
                               tandem_error *error) {
    tandem_status status = topic_open_partition(root, partition, part, error);
    if (status == TANDEM_OK) {
        (*part)->sender.root = root;
        /* AMD's first-level cache misses if a line is read at another address than before. */
        (*part)->sender.waiters_flag = root->sender.waiters_flag;
        root->sender.partitions[partition] = *part;
        cpu_fence(SEQ_CST); /* a shutdown either finds the new handle, or is found */
        if (queue_is_shut_down(&root->queue)) {
            queue_shutdown(&(*part)->queue);
        }
    }
    return status;
}

tandem_status tandem_topic_for_partition(tandem_topic *sender, uint32_t partition,
                                         tandem_topic **part, tandem_error *error) {
    if (UNLIKELY(sender->role != TOPIC_SENDER || partition >= sender->partitions)) {
        task t = {"send to a partition of", name_watch_path(sender->queue.name), error};
        return FAIL(&t, TANDEM_INVALID, "that takes a sender, and a number from 0 to %" PRIu32,
                    sender->partitions - 1);
    }
    tandem_topic *root = sender->sender.root != NULL ? sender->sender.root : sender;
    *part = partition == 0 ? root : root->sender.partitions[partition];
    return LIKELY(*part != NULL) ? TANDEM_OK : open_part(root, partition, part, error);
}
