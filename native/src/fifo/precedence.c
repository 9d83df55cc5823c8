/* Fairness among waiting senders, so that short messages cannot starve a long one.
 *
 * The sender that has waited longest holds a reservation. Others overtake it freely, until their
 * messages add up to its size. From then on, senders that are willing to wait leave room for it. An
 * offer that does not wait ignores the reservation.
 *
 * Receivers may be waiting for the very senders that are held back. So if they free nothing within
 * a grace period, the reservation is suspended for a longer time. Both times then double, so that
 * even slow receivers eventually free enough.
 *
 * A race here costs only fairness, so the fields are relaxed. `since` is sequentially consistent,
 * because a change to it frees room as a receive does (RECHECK). */
#include "fifo/journal_slot.h"

/* A reserver renews its reservation at least after each sleep. */
#define RESERVATION_LIFE_NS (LONGEST_SLEEP_NS + 50 * NANOS_PER_MILLI)
#define FIRST_GRACE_NS (20 * NANOS_PER_MILLI)

enum {
    MOST_DOUBLINGS = 24,
    SUSPENSION_FACTOR = 4
};

static precedence *precedence_of(const tandem_fifo *fifo) {
    return &fifo->file->precedence;
}

/* Returns the `since` of a living reserver, or 0. A time in the future is from another clock. */
static uint64_t live_reservation(precedence *p, int64_t *now) {
    uint64_t since = cpu_load64(&p->since, SEQ_CST);
    uint64_t renewed = read64(&p->renewed);
    *now = since != 0 ? now_ns() : 0;
    if (since != 0 && (uint64_t)*now - renewed > RESERVATION_LIFE_NS) {
        cpu_cas64(&p->since, &since, 0, SEQ_CST);
        return 0;
    }
    return since;
}

bool fifo_reserve_room(tandem_fifo *fifo, waiting_sender a) {
    precedence *p = precedence_of(fifo);
    int64_t now;
    uint64_t since = live_reservation(p, &now);
    if (since != 0 && since < (uint64_t)a.since) {
        return false;
    }
    write64(&p->renewed, (uint64_t)now_ns()); /* first, or a contender would find it expired */
    if (since != (uint64_t)a.since) {
        if (!cpu_cas64(&p->since, &since, (uint64_t)a.since, SEQ_CST)) {
            return false;
        }
        write32(&p->overtaken, 0);
        write32(&p->lapses, 0);
        write64(&p->deadline, 0);
        write64(&p->open_until, 0);
    }
    cpu_store32(&p->is_woken, false, SEQ_CST); /* before the reserver's RECHECK */
    /* Sequentially consistent: if this overwrites the cells of an older sender that has taken the
     * reservation meanwhile, we see that, and wake it to write them again. */
    cpu_store32(&p->cells, a.cells, SEQ_CST);
    if (cpu_load64(&p->since, SEQ_CST) != (uint64_t)a.since) {
        event_count_notify_channels(event_count_in_head(&fifo->queue, ROOM_EVENT),
                                    RESERVERS_CHANNEL);
        return false;
    }
    return true;
}

uint32_t fifo_room_kept_from(tandem_fifo *fifo, waiting_sender a) {
    precedence *p = precedence_of(fifo);
    int64_t now;
    uint64_t since = live_reservation(p, &now);
    uint32_t cells = read32(&p->cells);
    bool is_in_force =
        since != 0 && read32(&p->overtaken) >= cells && (uint64_t)now >= read64(&p->open_until);
    return is_in_force && since != (uint64_t)a.since ? cells : 0;
}

/* Suspends the reservation if receivers have freed nothing in time, and returns whether it did. */
static bool has_lapsed(precedence *p, uint32_t room) {
    uint32_t lapses = read32(&p->lapses);
    uint64_t grace = FIRST_GRACE_NS << (lapses < MOST_DOUBLINGS ? lapses : MOST_DOUBLINGS);
    uint64_t now = (uint64_t)now_ns();
    uint64_t deadline = read64(&p->deadline);
    if (deadline == 0 || room > read32(&p->most_room)) {
        write32(&p->most_room, room);
        write64(&p->deadline, now + grace);
        return false;
    }
    if (now < deadline || !cpu_cas64(&p->deadline, &deadline, 0, RELAXED)) {
        return false;
    }
    write32(&p->lapses, lapses + 1);
    write64(&p->open_until, now + SUSPENSION_FACTOR * grace);
    return true;
}

bool fifo_admits(tandem_fifo *fifo, waiting_sender a) {
    uint32_t room = fifo_room(fifo);
    if (room < a.cells) {
        /* A refused sender skips fifo_try_offer, which would have made this check. */
        fifo_check_liveness(fifo);
        return false;
    }
    uint32_t kept = fifo_room_kept_from(fifo, a);
    uint32_t cells = room == ANY_ROOM ? fifo->geometry.capacity_cells : room;
    return kept == 0 || (uint64_t)a.cells + kept <= cells || has_lapsed(precedence_of(fifo), cells);
}

uint32_t fifo_hold_back_ns(const tandem_fifo *fifo) {
    uint64_t deadline = read64(&precedence_of(fifo)->deadline);
    uint64_t now = (uint64_t)now_ns();
    if (deadline == 0) {
        return FIRST_GRACE_NS;
    }
    uint64_t left = deadline > now ? deadline - now : 0;
    return left < LONGEST_SLEEP_NS ? (uint32_t)left : LONGEST_SLEEP_NS;
}

void fifo_end_reservation(tandem_fifo *fifo, waiting_sender a, bool has_sent) {
    precedence *p = precedence_of(fifo);
    uint64_t since = cpu_load64(&p->since, SEQ_CST);
    if (since != 0 && since == (uint64_t)a.since) {
        cpu_cas64(&p->since, &since, 0, SEQ_CST);
    } else if (since != 0 && has_sent && read32(&p->overtaken) < read32(&p->cells)) {
        cpu_fetch_add32(&p->overtaken, a.cells, RELAXED);
    }
}
