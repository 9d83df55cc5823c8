#include "specimens.h"

#include <pthread.h>
#include <string.h>

#include "fifo/list.h"
#include "guarded_file.h"
#include "support/script.h"

enum {
    MAX_SPECIMENS = 1024,
    MAX_WORDS = 8192,
    RING_MESSAGES = 12
};

typedef struct collection {
    specimen specimens[MAX_SPECIMENS];
    size_t count;
} collection;

static collection fifos;
static collection rings;
static collection *collecting;

static struct {
    uint32_t phases;
    bool has_split_message;
    bool has_pushed_link;
} covered;

pthread_t fixed_thread(void) {
    return 0;
}

void mend_checksum(identity *id) {
    id->checksum = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < offsetof(identity, checksum); i++) {
        id->checksum = (id->checksum ^ ((unsigned char *)id)[i]) * UINT64_C(0x100000001b3);
    }
}

static void note_coverage(const fifo_file *file) {
    for (const lane *l = file->lanes; l < file->lanes + LANES; l++) {
        covered.phases |= (uint32_t)(l->owner != 0) << l->phase;
    }
    const char *cells = (const char *)file + geometry_of(SCRIPT_CAPACITY).cells_offset;
    const node *right = (const node *)(cells + (size_t)file->header.right * CELL_BYTES);
    covered.has_split_message |= (right->length & SPLIT) != 0;
    covered.has_pushed_link |= status_in(file->header.control) == LIST_PUSHED;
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
    }
    static word found[MAX_WORDS];
    for (uint32_t i = 0; i < s->file_bytes / sizeof *file; i++) {
        if (file[i] != 0 && !is_payload(file, i, first_payload)) {
            CHECK(s->word_count < MAX_WORDS);
            found[s->word_count++] = (word){i, file[i]};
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
    mend_checksum(id);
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

void collect_specimens(void) {
    collect_fifos();
    collect_rings(256);
    collect_rings(4096); /* this one ends where a page does */
}

const specimen *specimen_of(bool is_ring, uint32_t number) {
    const collection *c = is_ring ? &rings : &fifos;
    return &c->specimens[number % c->count];
}
