/* topic/format.h, with one ring. Every record has one size, so a cursor is a count of messages, and
 * a group's name is its entry. */

#ifndef CAPACITY
#define CAPACITY 2
#endif
#ifndef SLOTS
#define SLOTS 3
#endif
#ifndef KILLS
#define KILLS 0
#endif
#define GROUPS 2
#define RETENTION_ROW GROUPS
#define NO_SLOT SLOTS
#define MAX_MESSAGES 12
#define HISTORY (CAPACITY - 1) /* every position is a checkpoint */

#define GENERATION_OF(serial, entry) (128 + 2 * (serial) + (entry))
#define ENTRY_IN(generation) ((generation) & 1)
#define IS_UNSTARTED(cursor) ((cursor) >= 128)
#define IN_ORDER(earlier, later) ((earlier) <= (later) && (later) - (earlier) <= CAPACITY)

/* Both words of a record hold its number, so that a stale or torn record is detected. */
#define RECORD_ID(cursor) ((cursor) + 1)
#define HEADER(cursor) headers[(cursor) % CAPACITY]
#define PAYLOAD(cursor) payloads[(cursor) % CAPACITY]

byte joins, entries_used;
byte generations[GROUPS], cursors[GROUPS + 1];
byte owners[GROUPS]; /* a slot + 1, or 0 */
byte in_hand[SLOTS], slot_generations[SLOTS]; /* a cursor + 1, or 0 for no batch */
byte tail, reach, checkpoint, sent_by_checkpoint;
byte headers[CAPACITY], payloads[CAPACITY];

/* The kernel's locks. Each is the set of threads that hold it. */
#define ME BIT(me)
byte ring_lock, admin_lock, slot_locks[SLOTS];
byte name_locks[GROUPS], name_sharers[GROUPS];

byte kills;
hidden byte lock_index;

inline release_all_locks() {
    ring_lock = ring_lock & ~ME;
    admin_lock = admin_lock & ~ME;
    for (lock_index : 0 .. SLOTS - 1) {
        slot_locks[lock_index] = slot_locks[lock_index] & ~ME
    }
    for (lock_index : 0 .. GROUPS - 1) {
        name_locks[lock_index] = name_locks[lock_index] & ~ME;
        name_sharers[lock_index] = name_sharers[lock_index] & ~ME
    }
    skip
}

/* Kills happen only before stores, since a death before a load is indistinguishable from one before
 * the next store. */
inline store_step() {
    step();
    if
    :: started && me != AUDITOR && kills < KILLS -> goto killed
    :: true
    fi
}
