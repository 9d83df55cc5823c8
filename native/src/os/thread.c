#include "os/thread.h"

#include <signal.h>

enum {
    STACK_BYTES = 256 * 1024
};

static bool start(pthread_t *thread, int detach_state, void *(*body)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, detach_state);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool has_started = pthread_create(thread, &attributes, body, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return has_started;
}

bool start_library_thread(pthread_t *thread, void *(*body)(void *), void *argument) {
    return start(thread, PTHREAD_CREATE_JOINABLE, body, argument);
}

bool start_detached_thread(pthread_t *thread, void *(*body)(void *), void *argument) {
    return start(thread, PTHREAD_CREATE_DETACHED, body, argument);
}
