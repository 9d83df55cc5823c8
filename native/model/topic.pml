/* One ring of a topic: senders, receivers in two groups, removers and a watcher, up to KILLS of
 * which are killed.
 *
 * Each message is checked as it is handed over. When all have gone, an auditor drains every group
 * and checks for lost messages. With -DWATCHED the topic overwrites, and has no groups. */
#include "harness.pml"

#define SEND 2 /* gives up if the ring is full */
#define SEND_TWO 3
#define JOIN_0 4
#define JOIN_1 5
#define TAKE 6
#define TAKE_TWO 7
#define REFUSE_SECOND 8 /* takes two, acknowledges one, and returns the other */
#define CLOSE 9
#define REMOVE_0 10
#define REMOVE_1 11
#define WATCH 12
#define POLL 13
#define FOLLOW 14 /* waits until the thread before this one has gone */

#define AUDITOR THREADS

#include "topic/format.pml"
#include "topic/ghost.pml"
#include "topic/groups.pml"
#include "topic/append.pml"
#include "topic/take.pml"
#include "topic/slots.pml"
#include "topic/watcher.pml"

byte gone; /* a set of threads */

/* Each drain acknowledges a message while there is one. */
#define AUDIT_DRAINS CAPACITY

/* With no group left, the auditor makes one, to see what RETENTION_ROW retained. */
inline next_audit() {
    if
    :: own_generation == 0 && audited == GROUPS -> operation = DONE
    :: own_generation == 0 && audited < GROUPS ->
        operation = (generations[audited] != 0 || generations[1 - audited] == 0 -> JOIN_0 + audited : GO);
        audited++;
        progress = 0
    :: own_generation != 0 && progress < AUDIT_DRAINS -> operation = TAKE_TWO
    :: else -> operation = CLOSE
    fi
}

/* What a process no longer needs is zeroed, here and throughout, so that equal states merge. */
inline forget() {
    operation = 0; allowed = 0; accepted = 0; index = 0; count = 0; seen = 0; seen_tail = 0;
    at = 0; messages = 0; entry = 0; won = false
}

proctype peer(byte me) {
    byte progress, operation, audited, allowed, accepted, index, count, seen, seen_tail;
    byte announced_end, seen_joins, used, tries;
    byte entry, entries, starting, start;
    byte own_generation, own_slot = NO_SLOT, at, messages;
    byte position, expected, copied_header, copied_payload, next_bytes, next_messages;
    bool won, has_any, is_busy;

    atomic {
        me == 0 || started && (me != AUDITOR || gone == BIT(THREADS) - 1);
        do
        :: if
            :: me != AUDITOR -> operation = SCRIPTED(me, progress)
#ifdef WATCHED
            :: else
#else
            :: else -> next_audit()
#endif
            fi;
            progress++;
            if
            :: operation == DONE -> goto gone_away
            :: operation == GO -> started = true
            :: operation == FOLLOW -> gone & BIT(me - 1)
            :: operation == SEND || operation == SEND_TWO ->
                allowed = (operation == SEND -> 1 : 2);
                do
                :: allowed > 0 -> offer(); allowed--
                :: else -> break
                od
#ifdef WATCHED
            :: operation == WATCH -> begin_watching()
            :: operation == POLL -> copy_new_messages()
#else
            :: operation == JOIN_0 || operation == JOIN_1 -> join_group(operation - JOIN_0)
            :: operation >= TAKE && operation <= REFUSE_SECOND ->
                allowed = (operation == TAKE -> 1 : 2);
                accepted = (operation == TAKE_TWO -> 2 : 1);
                drain_group()
            :: operation == CLOSE -> leave_group()
            :: operation == REMOVE_0 || operation == REMOVE_1 -> remove_group(operation - REMOVE_0)
#endif
            fi;
            forget()
        od;
killed:
        kills++;
        d_step { ghost_die() };
gone_away: /* a script need not close: it has no lock between drains */
        gone = gone | BIT(me);
        d_step {
            release_all_locks();
            forget();
            progress = 0; announced_end = 0; seen_joins = 0; used = 0; tries = 0;
            entries = 0; starting = 0; start = 0; has_any = false; is_busy = false;
            forget_group();
            position = 0; expected = 0;
            if
            :: me == AUDITOR -> audit()
            :: else
            fi
        }
    }
}

init {
    atomic { run peer(0); run peer(1); run peer(2); run peer(AUDITOR) }
}
