#include "support/script.h"

#include <string.h>

#include "fifo/fifo.h"

enum {
    MAX_COUNT = 4
};

typedef enum action {
    OFFER,
    OFFER_FIRST,
    OFFER_WHEN_FULL,
    OFFER_FAST,
    OFFER_FAST_WHEN_FULL,
    POLL,
    DRAIN
} action;

static const struct step {
    action action;
    unsigned handle;
    uint32_t count; /* messages sent, or acknowledged */
    size_t size;    /* their length, or the drain's limit */
} script[] = {
    {OFFER, 0, 1, 20},
    {POLL, 1, 1, 0}, /* empties the list */
    {OFFER, 0, 1, 100},
    {OFFER, 1, 1, 8},    /* after a wrong guess */
    {OFFER, 0, 1, 1500}, /* split around the other handle's cells */
    {OFFER, 1, 3, 40},   /* a batch */
    {OFFER_FIRST, 0, 1, 50},
    {OFFER, 0, 1, 5856},        /* exactly fills it */
    {OFFER_WHEN_FULL, 1, 1, 8}, /* written, refused and undone */
    {OFFER_FAST_WHEN_FULL, 1, 1, 8},
    {DRAIN, 0, 2, 2},
    {DRAIN, 1, 2, 4}, /* returns two to a list that is not empty */
    {DRAIN, 0, 0, 9}, /* returns all to an empty one */
    {POLL, 0, 1, 0},
    {OFFER, 1, 2, 300},
    {DRAIN, 1, 4, 9},
    {POLL, 0, 1, 0}, /* too long for the fast path */
    {OFFER, 0, 1, 8},
    {POLL, 1, 1, 0},
    {OFFER_FAST, 0, 1, 20},  /* to an empty list */
    {OFFER_FAST, 1, 1, 100}, /* after a wrong guess */
    {POLL, 0, 1, 0},         /* repairs the link */
};

victim open_victim(const char *name, progress *p) {
    victim v = {p, {open_fifo(name, SCRIPT_CAPACITY), open_fifo(name, SCRIPT_CAPACITY)}};
    /* Otherwise the clock would decide which calls take the fast path. */
    v.handles[0]->next_liveness_check_ns = v.handles[1]->next_liveness_check_ns = UINT64_MAX;
    return v;
}

static bool handle(void *context, const void *data, size_t length) {
    progress *p = context;
    uint32_t id = read_message(data, length);
    CHECK(id != TORN);
    if (id >= SCRIPT_IDS || p->handled[p->steps_done] == script[p->steps_done].count) {
        return false;
    }
    p->received[id]++;
    p->handled[p->steps_done]++;
    return true;
}

static void send_step(victim *v, const struct step *s, uint32_t first_id) {
    static char bytes[MAX_COUNT][LONGEST_TEST_MESSAGE];
    tandem_message batch[MAX_COUNT];
    for (uint32_t i = 0; i < s->count; i++) {
        write_message(bytes[i], first_id + i, s->size);
        batch[i] = (tandem_message){bytes[i], s->size};
    }
    size_t sent;
    if (s->action == OFFER_FIRST) {
        sent = tandem_fifo_offer_first(v->handles[s->handle], bytes[0], s->size, 0) == TANDEM_OK;
    } else if (s->action == OFFER_FAST || s->action == OFFER_FAST_WHEN_FULL) {
        sent = tandem_fifo_offer(v->handles[s->handle], bytes[0], s->size, 0) == TANDEM_OK;
    } else {
        tandem_fifo_offer_batch(v->handles[s->handle], batch, s->count, &sent, 0);
    }
    for (uint32_t i = 0; i < sent; i++) {
        v->progress->sent[first_id + i] = 1;
    }
}

static void poll_step(victim *v, tandem_fifo *fifo) {
    uint32_t id = poll_id(fifo, TANDEM_NO_WAIT);
    if (id < SCRIPT_IDS) {
        v->progress->received[id]++;
    } else if (id != NO_ID) {
        CHECK_OK(offer_id(fifo, id, MIN_TEST_MESSAGE, TANDEM_NO_WAIT));
    }
}

void run_script(victim *v) {
    uint32_t next_id = 0;
    for (const struct step *s = script; s < script + COUNT_OF(script); s++) {
        if (s->action == POLL) {
            poll_step(v, v->handles[s->handle]);
        } else if (s->action == DRAIN) {
            size_t acknowledged;
            CHECK(tandem_fifo_drain(v->handles[s->handle], handle, v->progress, s->size,
                                    &acknowledged, TANDEM_NO_WAIT) != TANDEM_BAD_FILE);
        } else {
            send_step(v, s, next_id);
            next_id += s->count;
        }
        v->progress->steps_done++;
    }
}

bool is_polling(const progress *p) {
    return script[p->steps_done].action == POLL;
}

typedef struct contents {
    uint32_t ids[SCRIPT_IDS];
    uint32_t count;
} contents;

static void remove_first(contents *c, uint32_t count) {
    c->count -= count;
    memmove(c->ids, c->ids + count, c->count * sizeof *c->ids);
}

static contents contents_after(uint32_t steps) {
    contents c = {.count = 0};
    uint32_t next_id = 0;
    for (const struct step *s = script; s < script + steps && s < script + COUNT_OF(script); s++) {
        if (s->action == POLL || s->action == DRAIN) {
            remove_first(&c, s->count);
        } else if (s->action == OFFER_FIRST) {
            memmove(c.ids + 1, c.ids, c.count++ * sizeof *c.ids);
            c.ids[0] = next_id++;
        } else {
            for (uint32_t i = 0; i < s->count; i++, next_id++) {
                c.ids[c.count] = next_id;
                c.count += s->action == OFFER || s->action == OFFER_FAST;
            }
        }
    }
    return c;
}

static bool same(contents a, contents b) {
    return a.count == b.count && memcmp(a.ids, b.ids, a.count * sizeof *a.ids) == 0;
}

/* The step in progress happened whole or not at all, but a drain goes message by message, and the
 * one whose handler ran last may come again. */
static bool is_possible(contents found, const progress *p) {
    contents before = contents_after(p->steps_done);
    if (p->steps_done == COUNT_OF(script) || script[p->steps_done].action != DRAIN) {
        return same(found, before) || same(found, contents_after(p->steps_done + 1));
    }
    contents with_last = before;
    remove_first(&before, p->handled[p->steps_done]);
    remove_first(&with_last, p->handled[p->steps_done] > 0 ? p->handled[p->steps_done] - 1 : 0);
    return same(found, before) || same(found, with_last);
}

void check_aftermath(const char *name, const progress *p) {
    tandem_fifo *fifo = open_fifo(name, SCRIPT_CAPACITY);
    check_sound(name);
    tandem_queue_stats stats;
    CHECK_OK(tandem_fifo_stat(fifo, &stats));
    contents found = {.count = 0};
    for (uint32_t id; (id = poll_id(fifo, TANDEM_NO_WAIT)) != NO_ID;) {
        CHECK(found.count < SCRIPT_IDS);
        found.ids[found.count++] = id;
    }
    CHECK(is_possible(found, p));
    CHECK(stats.messages == found.count && stats.sent - stats.received == found.count);
    CHECK_OK(offer_id(fifo, SCRIPT_IDS, SCRIPT_CAPACITY, TANDEM_NO_WAIT));
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), SCRIPT_IDS);
    tandem_fifo_close(fifo);
}
