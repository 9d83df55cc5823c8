#include "queue/notifier.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "os/storage.h"
#include "os/thread.h"

typedef struct notifier {
    notifier_thread notifier_thread;
    int descriptor;
    pthread_t thread;
} notifier;

/* It cannot fail, since each rearm takes the count back to 0. */
static void make_readable(const notifier *n) {
    eventfd_write(n->descriptor, 1);
}

static void *run_notifier_thread(void *argument) {
    notifier *n = argument;
    pthread_setname_np(pthread_self(), "tandem-notifier");
    while (!notifier_thread_is_stopped(&n->notifier_thread)) {
        if (notifier_thread_wait(&n->notifier_thread)) {
            make_readable(n);
        }
    }
    return NULL;
}

static void rearm(notifier *n, uint32_t progress) {
    eventfd_read(n->descriptor, &(eventfd_t){0}); /* CLEAR_FIRST */
    if (notifier_thread_rearm(&n->notifier_thread, progress)) {
        make_readable(n);
    }
}

/* A child of fork has no thread to stop, and shares the eventfd with its parent. */
static void destroy(notifier *n) {
    if (!queue_is_inherited(n->notifier_thread.queue)) {
        notifier_thread_stop(&n->notifier_thread);
        pthread_join(n->thread, NULL);
    }
    close(n->descriptor);
    free(n);
}

static tandem_status refuse(tandem_error *error, tandem_status status, const char *reason) {
    if (error != NULL) {
        (void)snprintf(error->message, sizeof error->message,
                       "cannot make a descriptor for the queue: %s", reason);
    }
    return status;
}

static tandem_status create(queue *q, readiness_test is_ready, notifier **made,
                            tandem_error *error) {
    notifier *n = malloc(sizeof *n);
    if (n == NULL) {
        return refuse(error, TANDEM_NO_SPACE, "out of memory");
    }
    n->notifier_thread = (notifier_thread){.queue = q, .is_ready = is_ready};
    n->descriptor = off_standard_streams(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
    if (n->descriptor < 0) {
        int failure = errno;
        free(n);
        return refuse(error, failure == ENOMEM ? TANDEM_NO_SPACE : TANDEM_SYSTEM,
                      strerror(failure));
    }
    if (!start_library_thread(&n->thread, run_notifier_thread, n)) {
        close(n->descriptor);
        free(n);
        return refuse(error, TANDEM_SYSTEM, "the system refused another thread");
    }
    *made = n;
    return TANDEM_OK;
}

tandem_status notifier_descriptor(notifier_slot *own, queue *q, readiness_test is_ready,
                                  uint32_t progress, int *descriptor, tandem_error *error) {
    if (is_ready == NULL) {
        return refuse(error, TANDEM_INVALID, "only a receiver has one, and this is a sender");
    }
    if (queue_is_inherited(q)) {
        return refuse(error, TANDEM_INVALID, "a child of fork must open a handle of its own");
    }
    if (queue_is_shut_down(q)) {
        return refuse(error, TANDEM_CLOSED, "the handle is shut down");
    }
    notifier *n = atomic_load(own);
    if (n == NULL) {
        notifier *made;
        tandem_status status = create(q, is_ready, &made, error);
        if (status != TANDEM_OK) {
            return status;
        }
        rearm(made, progress);
        TEST_POINT("notifier.made");
        if (atomic_compare_exchange_strong(own, &n, made)) {
            n = made;
        } else {
            destroy(made); /* another of a FIFO's threads was first */
        }
    }
    *descriptor = n->descriptor;
    return TANDEM_OK;
}

tandem_status notifier_rearm(notifier_slot *own, uint32_t progress) {
    notifier *n = atomic_load(own);
    if (n == NULL || queue_is_inherited(n->notifier_thread.queue)) {
        return TANDEM_INVALID;
    }
    rearm(n, progress);
    return queue_is_shut_down(n->notifier_thread.queue) ? TANDEM_CLOSED : TANDEM_OK;
}

void notifier_close(notifier_slot *own) {
    notifier *n = atomic_load(own);
    if (n != NULL) {
        destroy(n);
    }
}
