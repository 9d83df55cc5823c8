/* Detection of waits that could never end.
 *
 * A handler's drain holds a journal slot and some cells. If the handler calls the FIFO, it may need
 * a slot or cells too, and all of them may be held by handlers that do the same. So a drain writes
 * a hash of its thread into its slot, and a thread that waits with no timeout marks its own slots
 * as STUCK. When every slot in use is STUCK, the waits fail. Relaxed accesses are enough, since the
 * marks are read again after each nap. */
#include <unistd.h>

#include "fifo/journal_slot.h"

enum {
    STUCK = 1
};

#define SPREAD UINT64_C(0x9e3779b97f4a7c15)

/* Most shortages end within this time, and so need no search for a deadlock. */
#define DEADLOCK_GRACE_NS (100 * NANOS_PER_MILLI)

/* A thread's own number recurs in other processes, and a process's id in other containers. */
static uint64_t process_salt;

static void choose_salt(void) {
    process_salt = (uint64_t)now_ns() * SPREAD + (uint64_t)getpid();
}

__attribute__((constructor)) static void salt_every_process(void) {
    choose_salt();
    pthread_atfork(NULL, NULL, choose_salt);
}

uint32_t own_holder(void) {
    return (uint32_t)(((uint64_t)pthread_self() + process_salt) * SPREAD >> 34) << 2 | 2;
}

/* Uses a CAS, since a slot may have changed owners. Returns whether the holder had any slot. */
static bool mark_journal_slots_of(tandem_fifo *fifo, uint32_t holder, uint32_t mark) {
    bool has_any = false;
    for (journal_slot *l = fifo->file->journal_slots + SENDER_JOURNAL_SLOTS;
         l < fifo->file->journal_slots + JOURNAL_SLOTS; l++) {
        uint32_t seen = read32(&l->holder);
        if ((seen & ~(uint32_t)STUCK) == holder && read32(&l->owner) != 0) {
            has_any = cpu_cas32(&l->holder, &seen, holder | mark, RELAXED) || has_any;
        }
    }
    return has_any;
}

bool fifo_is_deadlocked(tandem_fifo *fifo, uint32_t holder, tandem_status shortage) {
    if (!mark_journal_slots_of(fifo, holder, STUCK)) {
        return false;
    }
    bool lacks_cells = shortage == OUT_OF_CELLS;
    bool has_free_journal_slot = false;
    for (uint32_t i = lacks_cells ? 0 : SENDER_JOURNAL_SLOTS; i < JOURNAL_SLOTS; i++) {
        const journal_slot *l = &fifo->file->journal_slots[i];
        if (read32(&l->owner) == 0) {
            has_free_journal_slot = has_free_journal_slot || i >= SENDER_JOURNAL_SLOTS;
        } else if (!(read32(&l->holder) & STUCK)) {
            return false;
        }
    }
    /* Given a free slot and a message, a receiver outside any handler could still free cells. */
    return !has_free_journal_slot || (lacks_cells && fifo_room(fifo) == ANY_ROOM);
}

void fifo_unmark_stuck(tandem_fifo *fifo, uint32_t holder) {
    mark_journal_slots_of(fifo, holder, 0);
}

bool fifo_outwait_shortage(tandem_fifo *fifo, waiter *w, tandem_status shortage) {
    if (w->timeout_ns != TANDEM_FOREVER || w->waited_ns < DEADLOCK_GRACE_NS) {
        return keep_napping(w);
    }
    if (fifo_is_deadlocked(fifo, own_holder(), shortage)) {
        return false; /* still STUCK, so that the others fail too if its handler carries on */
    }
    keep_napping(w);
    fifo_unmark_stuck(fifo, own_holder());
    return true;
}
