#include "queue/waiter.h"

static bool has_time_left(waiter *w) {
    if (w->timeout_ns <= 0) {
        return false;
    }
    int64_t now = now_ns();
    w->started_ns = w->started_ns != 0 ? w->started_ns : now;
    w->waited_ns = now - w->started_ns;
    w->satisfied_ns = w->waited_ns;
    return w->waited_ns < w->timeout_ns;
}

static void sleep_until_notified(waiter *w) {
    int64_t age = event_count_sleep(w->queue, w->event_count, w->token, w->plan,
                                    w->timeout_ns - w->waited_ns);
    w->has_slept = true;
    w->waited_ns = now_ns() - w->started_ns;
    w->satisfied_ns = w->waited_ns - age;
    if (age == NOTIFIED_ON_OWN_CPU) {
        forfeit_budget(&w->queue->budgets[w->event_count], w->allowance_ns > 0);
        w->satisfied_ns = NOT_QUICK;
    }
}

bool keep_waiting(waiter *w) {
    if (!has_time_left(w)) {
        return false;
    }
    if (w->stage == NOT_STARTED) {
        w->allowance_ns = spin_allowance(&w->queue->budgets[w->event_count]);
        w->stage = SPINNING;
    }
    if (w->stage == REGISTERED) {
        sleep_until_notified(w);
        w->stage = WOKEN; /* retry before registering, or the next send makes a system call */
    } else if (w->queue->busy_spin || (w->stage == SPINNING && w->waited_ns < w->allowance_ns)) {
        TEST_POINT("wait.spinning");
        cpu_pause();
    } else {
        spend_budget(&w->queue->budgets[w->event_count], w->stage == SPINNING ? w->waited_ns : 0);
        w->token = event_count_register(w->queue, w->event_count);
        w->plan = PLAIN_SLEEP;
        w->stage = REGISTERED;
    }
    return true;
}

bool keep_napping(waiter *w) {
    if (!has_time_left(w)) {
        return false;
    }
    int64_t left = w->timeout_ns - w->waited_ns;
    sleep_ns(left < NAP_NS ? left : NAP_NS);
    return true;
}
