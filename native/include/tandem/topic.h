/* Publish and subscribe: a ring for each sender, and a cursor for each group of receivers, in one
 * shared file.
 *
 * Threads:  one at a time for each handle, except that any may call shutdown or stat. A forked
 *           child must open its own handles. Those that it inherits count as open, even if the
 *           parent dies, until the child closes them or calls exec.
 * Ordering: every group gets every message whose offer or commit returned TANDEM_OK, whole and in
 *           its sender's order, however many receivers the group has. What a closed or dead sender
 *           had sent comes before anything from a sender that opens later. With partitions, these
 *           hold within each partition, which one receiver of a group handles at a time.
 * Progress: sending is wait-free. A receiver locks one ring, or one partition, for its group while
 *           it handles a batch. A group that falls a whole ring behind makes that ring's sender
 *           wait. A watcher never makes a sender wait.
 * Errors:   besides those listed, TANDEM_INVALID for a call that the handle's role does not allow,
 *           TANDEM_CLOSED after tandem_topic_shutdown, and TANDEM_BAD_FILE.
 *
 * Sending allocates nothing. Receiving maps each ring when it first reads from it, and returns
 * TANDEM_NO_SPACE if it cannot. With TANDEM_NO_WAIT nothing blocks. */
#ifndef TANDEM_TOPIC_H
#define TANDEM_TOPIC_H

#include "tandem/queue.h"

#ifdef __cplusplus
extern "C" {
#endif

#define TANDEM_TOPIC_MAX_CAPACITY (UINT64_C(1) << 30)

typedef struct tandem_topic tandem_topic;

/* Each of these creates the topic if need be. The capacity is that of each sender's ring, rounded
 * up to a power of two, 64 at least. A message uses its length plus 8 bytes, rounded up to a
 * multiple of 8. TANDEM_OVERWRITE and TANDEM_PARTITIONS get TANDEM_INVALID if the topic exists and
 * differs. Errors: TANDEM_BUSY past 128 groups, 512 receivers, 10,000 watchers, or 512 senders
 * divided by the number of partitions; those of tandem_fifo_open. */

/* Opens a sender. It takes a ring that has no live sender, or adds one to the file. Errors:
 * TANDEM_NO_SPACE. */
TANDEM_API tandem_status tandem_topic_open_sender(const char *name,
                                                  const tandem_queue_options *options,
                                                  tandem_topic **topic, tandem_error *error);

/* Joins a group, whose name has 1 to 255 bytes and no control character. A new group gets the last
 * three quarters or so of each ring, and anything older that another group has yet to acknowledge.
 * Returns TANDEM_INVALID on an overwriting topic, or if the group exists and differs in
 * TANDEM_TEMPORARY. */
TANDEM_API tandem_status tandem_topic_open_receiver(const char *name, const char *group,
                                                    const tandem_queue_options *options,
                                                    tandem_topic **topic, tandem_error *error);

/* The same, for a receiver that reads only the partitions whose bits are set. */
TANDEM_API tandem_status tandem_topic_open_partitions(const char *name, const char *group,
                                                      uint64_t partitions,
                                                      const tandem_queue_options *options,
                                                      tandem_topic **topic, tandem_error *error);

/* Creates a group unless it exists, so that it misses nothing before its first receiver opens. */
TANDEM_API tandem_status tandem_topic_create_group(const char *name, const char *group,
                                                   const tandem_queue_options *options,
                                                   tandem_error *error);

/* Opens a receiver with no group, which gets copies of the messages that are sent from now on. If a
 * sender overwrites messages that it has not read, it skips to the oldest that are left. */
TANDEM_API tandem_status tandem_topic_open_watcher(const char *name,
                                                   const tandem_queue_options *options,
                                                   tandem_topic **topic, tandem_error *error);

/* Makes this handle's waits, and its later calls, return TANDEM_CLOSED. It is safe in a signal
 * handler. */
TANDEM_API void tandem_topic_shutdown(tandem_topic *topic);

/* Frees a handle that no thread is using. Its messages and its group stay. Does nothing to NULL. */
TANDEM_API void tandem_topic_close(tandem_topic *topic);

/* As tandem_fifo_is_removed. Any thread may call it. */
TANDEM_API bool tandem_topic_is_removed(const tandem_topic *topic);

/* Returns the length of the longest message, which is half the capacity, less 8 bytes. */
TANDEM_API size_t tandem_topic_max_message_length(const tandem_topic *topic);

/* Returns the number of partitions. A ring's partition is its number modulo this. */
TANDEM_API uint32_t tandem_topic_partitions(const tandem_topic *topic);

/* These return the partition of a key, as Java's forKey chooses it for a long, and for bytes or a
 * string's UTF-8. */
TANDEM_API uint32_t tandem_topic_partition_of_number(const tandem_topic *topic, uint64_t key);
TANDEM_API uint32_t tandem_topic_partition_of_bytes(const tandem_topic *topic, const void *key,
                                                    size_t length);

/* Sets `*part` to the handle through which a sender sends to a partition. For partition 0 it is the
 * sender itself. Any other is shut down and closed with the sender, and closing it does nothing.
 * The first call for a partition opens a ring, and has the errors of tandem_topic_open_sender. */
TANDEM_API tandem_status tandem_topic_for_partition(tandem_topic *sender, uint32_t partition,
                                                    tandem_topic **part, tandem_error *error);

/* Copies a message into the sender's ring, waiting up to the timeout for room.
 * Errors: TANDEM_FULL, TANDEM_TOO_LARGE, and TANDEM_INVALID while a claim is open. */
TANDEM_API tandem_status tandem_topic_offer(tandem_topic *topic, const void *data, size_t length,
                                            int64_t timeout_ns);

/* Sets `*data` to `length` bytes inside the ring, aligned to 8, for the sender to fill. The claim
 * stays open, and invisible to receivers, until commit or abort. Errors: those of
 * tandem_topic_offer. */
TANDEM_API tandem_status tandem_topic_claim(tandem_topic *topic, size_t length, void **data,
                                            int64_t timeout_ns);
/* Sends the first `length` bytes of the claim. Returns TANDEM_INVALID if no claim is open, or if it
 * is shorter than that. After a shutdown it aborts the claim, and returns TANDEM_CLOSED. */
TANDEM_API tandem_status tandem_topic_commit(tandem_topic *topic, size_t length);
/* Drops the open claim, if there is one. */
TANDEM_API void tandem_topic_abort(tandem_topic *topic);

/* Receives one message, as tandem_fifo_poll does. Delivery is at most once. */
TANDEM_API tandem_status tandem_topic_poll(tandem_topic *topic, void *buffer, size_t size,
                                           size_t *length, int64_t timeout_ns);

/* Passes messages to a handler, as tandem_fifo_drain does. Delivery is at least once: if the
 * process dies, its group resumes at the message that it was handling. A batch has at most `limit`
 * messages, and at most 1,024. The handler's data is aligned to 8. If the handler receives from the
 * same handle, that call returns TANDEM_INVALID. */
TANDEM_API tandem_status tandem_topic_drain(tandem_topic *topic, tandem_handler handler,
                                            void *context, size_t limit, size_t *acknowledged,
                                            int64_t timeout_ns);

/* Returns how many messages a watcher has had to skip so far, or how many the rings no longer held
 * when a receiver's group was created. It is 0 for a sender, and with TANDEM_START_AT_LATEST. */
TANDEM_API uint64_t tandem_topic_missed(const tandem_topic *topic);

/* Reads the topic's statistics, through a handle of any role. A message is waiting until every
 * group has acknowledged it. */
TANDEM_API tandem_status tandem_topic_stat(tandem_topic *topic, tandem_queue_stats *stats);

/* Only the library allocates these two structs, and later releases may add fields at their ends. */
typedef struct tandem_sender_stats {
    uint64_t messages; /* waiting in its ring */
    uint64_t bytes;    /* how much of the ring they use */
    uint64_t sent;     /* by all the senders that have had this ring */
    uint32_t ring;     /* counted from 0 */
    bool is_open;      /* whether a live sender has the ring */
    uint64_t received; /* acknowledged by every group, or cleared; it never falls */
} tandem_sender_stats;

typedef struct tandem_group_stats {
    const char *name;
    uint64_t lag;       /* messages that it has yet to acknowledge */
    uint64_t lag_bytes; /* how much of the senders' rings they use */
    uint32_t receivers; /* open now */
} tandem_group_stats;

/* The next two work by name, as tandem_queue_stat does, and have its errors. */

/* Reports each sender's ring, and then each group. Either function may be NULL. The statistics that
 * it is given are valid until it returns. */
TANDEM_API tandem_status
tandem_topic_inspect(const char *name, uint32_t flags,
                     void (*on_sender)(void *context, const tandem_sender_stats *sender),
                     void (*on_group)(void *context, const tandem_group_stats *group),
                     void *context, tandem_error *error);

/* Removes a group, which frees the space of the messages that only it had yet to acknowledge.
 * Errors: TANDEM_NOT_FOUND for no such group, and TANDEM_BUSY while it has a receiver open. */
TANDEM_API tandem_status tandem_topic_remove_group(const char *name, const char *group,
                                                   uint32_t flags, tandem_error *error);

#ifdef __cplusplus
}
#endif
#endif
