#include "specimens.h"

#include <pthread.h>
#include <string.h>

#include "fifo/list.h"
#include "guarded_file.h"
#include "support/script.h"
#include "tandem/topic.h"
#include "topic/format.h"

enum {
    MAX_SPECIMENS = 1024,
    MAX_WORDS = 8192,
    RING_MESSAGES = 12,
    TOPIC_RINGS = 3
};

typedef struct collection {
    specimen specimens[MAX_SPECIMENS];
    size_t count;
} collection;

static collection fifos;
static collection rings;
static collection topics;
static collection *collecting;

static struct {
    uint32_t phases;
    bool has_split_message;
    bool has_pushed_link;
    bool has_batch;
    bool has_barrier;
    bool has_unstarted_group;
    bool has_wrapped_ring;
} covered;

pthread_t fixed_thread(void) {
    return 0;
}

void fix_checksum(identity *id) {
    id->checksum = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < offsetof(identity, checksum); i++) {
        id->checksum = (id->checksum ^ ((unsigned char *)id)[i]) * UINT64_C(0x100000001b3);
    }
}

static void note_coverage(const fifo_file *file) {
    for (const journal_slot *l = file->journal_slots; l < file->journal_slots + JOURNAL_SLOTS;
         l++) {
        covered.phases |= (uint32_t)(l->owner != 0) << l->phase;
    }
    const char *cells = (const char *)file + geometry_of(SCRIPT_CAPACITY).cells_offset;
    const node *right = (const node *)(cells + (size_t)file->header.right * CELL_BYTES);
    covered.has_split_message |= (right->length & SPLIT) != 0;
    covered.has_pushed_link |= status_in(file->header.control) == LIST_PUSHED;
}

static void note_topic_coverage(const topic_file *file) {
    for (const slot *s = file->slots; s < file->slots + file->counters.slots; s++) {
        covered.has_batch |= s->batch != 0;
    }
    covered.has_barrier |= file->rings[1].barriers != 0;
    covered.has_unstarted_group |= file->generations[1] != 0 && is_unstarted(file->cursors[1][0]);
    covered.has_wrapped_ring |= bytes_in(file->rings[0].tail) > file->head.identity.capacity;
}

/* An unstarted group has hundreds of these, which would draw most mutations. */
static bool is_cursor_of_no_ring(size_t index) {
    size_t offset = index * sizeof(uint32_t);
    return offset >= offsetof(topic_file, cursors) && offset < offsetof(topic_file, names) &&
           (offset - offsetof(topic_file, cursors)) / sizeof(uint64_t) % MAX_RINGS > TOPIC_RINGS;
}

/* A payload's words would draw most mutations, and the library ignores them. Those of the test
 * messages are noise, so a large word amid large words is left out. */
static bool is_payload(const uint32_t *file, size_t index, size_t first_payload) {
    enum {
        LARGE = 1 << 16
    };
    return index >= first_payload && file[index] >= LARGE && file[index - 1] >= LARGE &&
           file[index - 2] >= LARGE && index % (CELL_BYTES / sizeof *file) >= 8;
}

void test_point_reached(const char *name) {
    (void)name;
    if (collecting == NULL) {
        return;
    }
    CHECK(collecting->count < MAX_SPECIMENS);
    specimen *s = &collecting->specimens[collecting->count++];
    const uint32_t *file = mapped_file(&s->file_bytes);
    size_t first_payload = SIZE_MAX;
    if (collecting == &fifos) {
        note_coverage((const fifo_file *)file);
        first_payload = geometry_of(SCRIPT_CAPACITY).cells_offset / sizeof *file;
    } else if (collecting == &topics) {
        note_topic_coverage((const topic_file *)file);
    }
    static word found[MAX_WORDS];
    for (uint32_t i = 0; i < s->file_bytes / sizeof *file; i++) {
        if (file[i] != 0 && !is_payload(file, i, first_payload)) {
            CHECK(s->word_count < MAX_WORDS);
            found[s->word_count++] = (word){i, file[i]};
            if (collecting != &topics || !is_cursor_of_no_ring(i)) {
                found[s->word_count - 1] = found[s->target_count];
                found[s->target_count++] = (word){i, file[i]};
            }
        }
    }
    CHECK(s->word_count > 0);
    s->words = malloc(s->word_count * sizeof(word));
    CHECK(s->words != NULL);
    memcpy(s->words, found, s->word_count * sizeof(word));
}

static void fix_salt(void) {
    size_t bytes;
    identity *id = (identity *)mapped_file(&bytes);
    id->salt = 1;
    fix_checksum(id);
}

static void collect_fifos(void) {
    tandem_fifo_close(open_fifo(QUEUE, SCRIPT_CAPACITY));
    fix_salt();
    progress p = {0};
    victim v = open_victim(QUEUE, &p);
    collecting = &fifos;
    run_script(&v);
    collecting = NULL;
    tandem_fifo_close(v.handles[0]);
    tandem_fifo_close(v.handles[1]);
    remove_file();
    CHECK_EQ(covered.phases, (1U << (DISCARDING + 1)) - 1);
    CHECK(covered.has_split_message && covered.has_pushed_link);
}

static void collect_rings(uint32_t capacity) {
    tandem_ring *sender = open_ring(QUEUE, TANDEM_SENDER, capacity);
    tandem_ring *receiver = open_ring(QUEUE, TANDEM_RECEIVER, capacity);
    fix_salt();
    collecting = &rings;
    for (uint32_t id = 0; id < RING_MESSAGES; id++) {
        void *unwritten;
        while (tandem_ring_claim(sender, capacity / 5, &unwritten, 0) == TANDEM_FULL) {
            char message[LONGEST_TEST_MESSAGE];
            size_t length;
            CHECK_OK(tandem_ring_poll(receiver, message, sizeof message, &length, 0));
        }
        CHECK_OK(tandem_ring_commit(sender, capacity / 5 - id));
    }
    collecting = NULL;
    tandem_ring_close(sender);
    tandem_ring_close(receiver);
    remove_file();
}

static tandem_topic *open_topic_sender(uint32_t capacity, uint32_t flags) {
    tandem_topic *sender = NULL;
    CHECK_OK(tandem_topic_open_sender(QUEUE, &(tandem_queue_options){capacity, 0, flags}, &sender,
                                      NULL));
    return sender;
}

static tandem_topic *open_topic_member(const char *group) {
    tandem_topic *member = NULL;
    CHECK_OK(tandem_topic_open_receiver(QUEUE, group, NULL, &member, NULL));
    return member;
}

/* Five of them nearly fill a ring, so the sixth wraps. */
static void send_blanks(tandem_topic *sender, uint32_t count) {
    size_t length = tandem_topic_max_message_length(sender) / 3;
    for (uint32_t i = 0; i < count; i++) {
        void *unwritten;
        CHECK_OK(tandem_topic_claim(sender, length, &unwritten, 0));
        CHECK_OK(tandem_topic_commit(sender, length - i));
    }
}

static bool count_down(void *remaining, const void *data, size_t length) {
    (void)data;
    (void)length;
    return (*(size_t *)remaining)-- > 0;
}

/* If it accepts fewer than it takes, it leaves a failure. */
static void take(tandem_topic *member, size_t limit, size_t accepted) {
    size_t acknowledged;
    tandem_topic_drain(member, count_down, &(size_t){accepted}, limit, &acknowledged, 0);
    CHECK_EQ(acknowledged, accepted);
}

static void collect_topics(uint32_t capacity) {
    tandem_topic *senders[TOPIC_RINGS] = {open_topic_sender(capacity, 0)};
    fix_salt();
    collecting = &topics;
    send_blanks(senders[0], 4);
    tandem_topic *a = open_topic_member("a");
    take(a, 3, 3);
    tandem_topic *b = open_topic_member("b");
    take(b, 3, 3);
    send_blanks(senders[0], 3);
    tandem_topic_close(senders[0]);
    senders[0] = open_topic_sender(capacity, 0);
    for (size_t i = 1; i < TOPIC_RINGS; i++) {
        senders[i] = open_topic_sender(capacity, 0);
        send_blanks(senders[i], 2);
    }
    take(a, 4, 1);
    take(b, 3, 1);
    tandem_topic *contender = open_topic_member("a");
    take(contender, 6, 6);
    tandem_topic_close(contender);
    tandem_topic_close(a);
    tandem_topic_close(b);
    CHECK_OK(tandem_topic_remove_group(QUEUE, "a", 0, NULL));
    tandem_topic_close(open_topic_member("a"));
    CHECK_OK(tandem_topic_remove_group(QUEUE, "b", 0, NULL));
    CHECK_OK(tandem_topic_remove_group(QUEUE, "a", 0, NULL));
    collecting = NULL;
    for (size_t i = 0; i < TOPIC_RINGS; i++) {
        tandem_topic_close(senders[i]);
    }
    remove_file();
    CHECK(covered.has_batch && covered.has_barrier && covered.has_unstarted_group &&
          covered.has_wrapped_ring);
}

static void collect_overwriting_topics(uint32_t capacity) {
    tandem_topic *first = open_topic_sender(capacity, TANDEM_OVERWRITE);
    tandem_topic *second = open_topic_sender(capacity, TANDEM_OVERWRITE);
    fix_salt();
    collecting = &topics;
    send_blanks(second, 2);
    send_blanks(first, RING_MESSAGES);
    collecting = NULL;
    tandem_topic_close(first);
    tandem_topic_close(second);
    remove_file();
}

void collect_specimens(void) {
    collect_fifos();
    collect_rings(256);
    collect_rings(4096); /* this one ends where a page does */
    collect_topics(256);
    collect_topics(LARGEST_PAGE); /* these rings outgrow a watcher's usual copy */
    collect_overwriting_topics(256);
}

const specimen *specimen_of(tandem_queue_kind kind, uint32_t number) {
    const collection *c = kind == TANDEM_TOPIC ? &topics : kind == TANDEM_RING ? &rings : &fifos;
    return &c->specimens[number % c->count];
}
