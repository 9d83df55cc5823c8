/* Looking at a queue from outside: its holders, peeks, and with permission only to read. */
#include "support/any_queue.h"

static void peek_takes_nothing(tandem_queue_kind kind) {
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    for (uint32_t id = 0; id < 5; id++) {
        send_to_any(&q, id);
    }
    sequence s = {0, NO_ID};
    CHECK_OK(tandem_queue_peek(ANY_QUEUE, 0, expect_next, &s, 3, NULL));
    CHECK_EQ(s.next, 3);
    CHECK_EQ(drain_any(&q, expect_next, &(sequence){0, NO_ID}, 0), 5);
    close_any(&q);
}

TEST(a_peek_takes_nothing) {
    on_each_kind(peek_takes_nothing);
}
