#include "support/points.h"

#include <signal.h>
#include <stddef.h>
#include <string.h>

#include "support/check.h"

enum {
    MAX_NAMES = 64
};

static _Thread_local struct {
    const char *name;
    unsigned remaining;
    void (*action)(void *);
    void *context;
} plan;

/* Names are literals, which have the same addresses in a forked child. */
static const char **fired;

void at_point(const char *name, unsigned nth, void (*action)(void *), void *context) {
    plan.name = name;
    plan.remaining = nth;
    plan.action = action;
    plan.context = context;
}

bool plan_has_fired(void) {
    return plan.remaining == 0;
}

void die(void *unused) {
    (void)unused;
    (void)raise(SIGKILL);
}

void stop(void *unused) {
    (void)unused;
    (void)raise(SIGSTOP);
}

void record_fired_points(void) {
    fired = shared_memory((MAX_NAMES + 1) * sizeof *fired);
}

static const char **entry_for(const char *name) {
    const char **entry = fired;
    while (*entry != NULL && strcmp(*entry, name) != 0) {
        entry++;
    }
    CHECK(entry < fired + MAX_NAMES);
    return entry;
}

bool has_fired_at(const char *name) {
    return *entry_for(name) != NULL;
}

void test_point_reached(const char *name);

void test_point_reached(const char *name) {
    if (plan.remaining > 0 && (plan.name == NULL || strcmp(plan.name, name) == 0) &&
        --plan.remaining == 0) {
        if (fired != NULL) {
            *entry_for(name) = name;
        }
        plan.action(plan.context);
    }
}
