/* libFuzzer's target: no damage to a queue's file may crash or hang those who use it.
 *
 * An input is a plan and then a list of changes to a valid file. $TANDEM_DIR must be an empty
 * folder. To repeat a failure, pass the saved input as the argument. */
#include <stdlib.h>
#include <string.h>

#include "exercise.h"
#include "guarded_file.h"
#include "specimens.h"
#include "support/check.h"

typedef struct plan {
    uint16_t specimen;
    uint8_t is_ring : 1;
    uint8_t fixes_checksum : 1;
    uint8_t is_topic : 1;
    uint8_t cut; /* one value in 256 cuts the file short */
    uint32_t calls;
} plan;

typedef struct change {
    uint16_t word; /* among those in use */
    uint8_t shift; /* half the values move to a word nearby, which may be zero */
    uint8_t manner;
    uint32_t operand;
} change;

static void apply(uint32_t *file, const specimen *s, change c) {
    size_t index = s->words[c.word % s->target_count].index;
    if (c.shift >= 128) {
        index = (index + c.shift % 16 - 8) % (s->file_bytes / sizeof *file);
    }
    switch (c.manner % 7) {
    case 0:
        file[index] = c.operand;
        break;
    case 1:
        file[index] = c.operand % 8192; /* as cell numbers, lengths and offsets are */
        break;
    case 2:
        file[index] = c.operand % 8; /* as phases, counts and owners are */
        break;
    case 3:
        file[index] += c.operand % 64 - 32;
        break;
    case 4:
        file[index] ^= 1U << c.operand % 32;
        break;
    case 5:
        file[index] -= 1 + c.operand % 2; /* a link to the next cell becomes a cycle */
        break;
    default:
        file[index] = s->words[c.operand % s->target_count].value;
    }
}

static void write_words(uint32_t *file, const specimen *s, size_t bytes) {
    for (const word *w = s->words; w < s->words + s->word_count; w++) {
        if (w->index < bytes / sizeof *file) {
            file[w->index] = w->value;
        }
    }
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    (void)argc;
    (void)argv;
    CHECK(getenv("TANDEM_DIR") != NULL);
    limit_growth();
    collect_specimens();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
    plan p = {0};
    memcpy(&p, input, size < sizeof p ? size : sizeof p);
    tandem_queue_kind kind = p.is_topic ? TANDEM_TOPIC : p.is_ring ? TANDEM_RING : TANDEM_FIFO;
    const specimen *s = specimen_of(kind, p.specimen);
    CHECK(s->target_count > 0);
    uint32_t *file = blank_file(s->file_bytes);
    write_words(file, s, sizeof(identity));
    identity original = *(identity *)file;
    /* A watcher starts from now, so only one that found the topic empty reads the damage. */
    tandem_topic *early_watcher = NULL;
    if (p.is_topic) {
        CHECK_OK(tandem_topic_open_watcher(QUEUE, NULL, &early_watcher, NULL));
    }
    write_words(file, s, s->file_bytes);
    size_t changes = size < sizeof p ? 0 : (size - sizeof p) / sizeof(change);
    for (size_t i = 0; i < changes; i++) {
        change c;
        memcpy(&c, input + sizeof p + i * sizeof c, sizeof c);
        apply(file, s, c);
    }
    if (p.fixes_checksum) {
        fix_checksum((identity *)file);
    }
    bool is_cut = p.cut == 'C';
    size_t file_bytes = is_cut ? p.calls % s->file_bytes : s->file_bytes;
    /* No process survives the truncation of pages that it has mapped, and all handles must agree on
     * a ring's size. */
    if (file_bytes < original.file_bytes || ((identity *)file)->capacity != original.capacity) {
        tandem_topic_close(early_watcher);
        early_watcher = NULL;
    }
    if (is_cut) {
        cut_file(file_bytes);
    }
    exercise(kind, p.calls, changes == 0 && !is_cut, early_watcher);
    tandem_topic_close(early_watcher);
    return 0;
}
