/* Waking a sender whose message fits, and no other.
 *
 * Senders sleep on the room event count. Those with messages of similar length share a channel,
 * which is one bit of the futex's bitset. For each channel, the event count lists its need: the
 * fewest cells that any of its senders waits for (LISTED). The accesses that this depends on are
 * sequentially consistent, for RECHECK. */
#include "fifo/journal_slot.h"

static head_event_count *room_event_count(const tandem_fifo *fifo) {
    return &fifo->file->head.event_counts[ROOM_EVENT];
}

static uint32_t room_beside(uint32_t room, uint32_t kept) {
    return room > kept ? room - kept : 0;
}

/* Clears the channels' needs and wakes their senders, which list their needs again. */
static void clear_needs(head_event_count *ec, uint32_t channels) {
    for (uint32_t i = 0; i < LENGTH_CHANNELS; i++) {
        if (channels & 1U << i) {
            cpu_store32(&ec->needs[i], 0, SEQ_CST);
        }
    }
    TEST_POINT("room.needs_cleared");
    event_count_notify_channels(&ec->event_count, channels);
}

static uint32_t channels_within(const head_event_count *ec, uint32_t room) {
    uint32_t channels = 0;
    for (uint32_t i = 0; i < LENGTH_CHANNELS; i++) {
        uint32_t need = cpu_load32(&ec->needs[i], SEQ_CST);
        channels |= need != 0 && need <= room ? 1U << i : 0;
    }
    return channels;
}

/* The room that any waiting sender may use. It also wakes a reserver whose message fits. */
static uint32_t unreserved_room(tandem_fifo *fifo) {
    uint32_t room = fifo_room(fifo);
    uint32_t kept = fifo_room_kept_from(fifo, (waiting_sender){0, 0});
    if (kept == 0) {
        return room;
    }
    /* Wake it only once: a NEW_EPOCH invalidates the caller's own token, so the caller would spin
     * until the reserver had run. */
    if (room >= kept && cpu_cas32(&fifo->file->precedence.is_woken, &(uint32_t){0}, 1, SEQ_CST)) {
        event_count_notify_channels(&room_event_count(fifo)->event_count, RESERVERS_CHANNEL);
    }
    return room_beside(room == ANY_ROOM ? fifo->geometry.capacity_cells : room, kept);
}

/* Each round that wakes nobody clears a need, so the rounds run out only if another process keeps
 * writing needs. Then, or if no need is listed, it wakes every sender. */
void fifo_share_room(tandem_fifo *fifo) {
    head_event_count *ec = room_event_count(fifo);
    for (int round = 0; round < LENGTH_CHANNELS && channels_within(ec, ANY_ROOM) != 0; round++) {
        uint32_t channels = channels_within(ec, unreserved_room(fifo));
        if (channels == 0 || event_count_ensure_wake_up(&ec->event_count, channels, false)) {
            return;
        }
        clear_needs(ec, channels);
        event_count_consume_wake_up(&ec->event_count); /* nobody else will */
    }
    event_count_notify_all(&ec->event_count);
}

static void list_need(uint32_t *need, uint32_t cells) {
    uint32_t seen = cpu_load32(need, SEQ_CST);
    while ((seen == 0 || seen > cells) && !cpu_cas32(need, &seen, cells, SEQ_CST)) {
    }
}

/* Chooses the channel for this length, or else a free one, or else that of the nearest length. */
static uint32_t channel_for(const head_event_count *ec, uint32_t cells) {
    uint32_t nearest = 0;
    uint32_t least_gap = UINT32_MAX;
    for (uint32_t i = 0; i < LENGTH_CHANNELS; i++) {
        uint32_t need = cpu_load32(&ec->needs[i], RELAXED);
        uint32_t gap = need == 0 ? 1 : 2 * (need > cells ? need - cells : cells - need);
        if (gap < least_gap) {
            nearest = i;
            least_gap = gap;
        }
    }
    return nearest;
}

sleep_plan fifo_prepare_sleep(tandem_fifo *fifo, waiting_sender a) {
    head_event_count *ec = room_event_count(fifo);
    uint32_t channel = channel_for(ec, a.cells);
    sleep_plan plan = {1U << channel, LONGEST_SLEEP_NS};
    plan.channels |= fifo_reserve_room(fifo, a) ? RESERVERS_CHANNEL : 0;
    uint32_t room = fifo_room(fifo);
    uint32_t kept = fifo_room_kept_from(fifo, a);
    if (kept != 0) {
        plan.longest_ns = room >= a.cells ? fifo_hold_back_ns(fifo) : LONGEST_SLEEP_NS;
        room = room_beside(room == ANY_ROOM ? fifo->geometry.capacity_cells : room, kept);
    }
    uint32_t least = cpu_load32(&ec->needs[channel], SEQ_CST);
    if (least != 0 && least <= room && room < a.cells) {
        /* A wake-up for a shorter message on this channel may have come to us, and could again. */
        clear_needs(ec, 1U << channel);
    }
    list_need(&ec->needs[channel], a.cells);
    /* A new reservation frees the room that the previous one kept. */
    if (room < a.cells || (plan.channels & RESERVERS_CHANNEL)) {
        fifo_share_room(fifo); /* PASSED_ON */
    }
    return plan;
}

void fifo_withdraw(tandem_fifo *fifo, waiting_sender a, bool has_sent) {
    fifo_end_reservation(fifo, a, has_sent);
    if (has_waiters(&room_event_count(fifo)->event_count)) {
        fifo_share_room(fifo); /* PASSED_ON */
    }
}
