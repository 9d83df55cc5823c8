/* The reclaiming thread. One serves every PAPER deque in the process, and ends with the last. */
#include "hosted_deque/paper.h"

#include <pthread.h>
#include <signal.h>
#include <time.h>

static const struct timespec PERIOD = {0, 50L * 1000 * 1000};

static pthread_mutex_t registry_lock = PTHREAD_MUTEX_INITIALIZER;
static tandem_deque *watched;
static bool running;

static void *reclaim_until_none_is_left(void *unused) {
    for (bool more = true; more;) {
        nanosleep(&PERIOD, NULL);
        pthread_mutex_lock(&registry_lock);
        for (tandem_deque *deque = watched; deque != NULL; deque = deque->paper->next_watched) {
            paper_reclaim(deque);
        }
        more = running = watched != NULL;
        pthread_mutex_unlock(&registry_lock);
    }
    return unused;
}

/* A fork waits for the pass in progress. Otherwise the child would have a lock that no thread of
 * its own can release, and a deque whose free nodes are detached. */
static void before_fork(void) {
    pthread_mutex_lock(&registry_lock);
}

static void after_fork_in_parent(void) {
    pthread_mutex_unlock(&registry_lock);
}

static void after_fork_in_child(void) {
    running = false; /* the child has no reclaiming thread */
    pthread_mutex_unlock(&registry_lock);
}

__attribute__((constructor(101))) static void prepare_for_forks(void) {
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

static bool start_thread(void) {
    /* The thread inherits this mask, and so takes none of the application's signals. */
    sigset_t all;
    sigset_t previous;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    pthread_t thread;
    bool started = pthread_create(&thread, NULL, reclaim_until_none_is_left, NULL) == 0;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    if (started) {
        pthread_detach(thread);
    }
    return started;
}

tandem_status reclaimer_watch(tandem_deque *deque) {
    pthread_mutex_lock(&registry_lock);
    running = running || start_thread();
    tandem_status status = running ? TANDEM_OK : TANDEM_NO_SPACE;
    if (running) {
        deque->paper->next_watched = watched;
        watched = deque;
    }
    pthread_mutex_unlock(&registry_lock);
    return status;
}

void reclaimer_forget(tandem_deque *deque) {
    pthread_mutex_lock(&registry_lock);
    tandem_deque **entry = &watched;
    while (*entry != NULL && *entry != deque) {
        entry = &(*entry)->paper->next_watched;
    }
    if (*entry != NULL) {
        *entry = deque->paper->next_watched;
    }
    pthread_mutex_unlock(&registry_lock);
}
