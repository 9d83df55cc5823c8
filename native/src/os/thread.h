/* Threads that the library runs in a user's program. */
#ifndef TANDEM_OS_THREAD_H
#define TANDEM_OS_THREAD_H

#include <pthread.h>
#include <stdbool.h>

/* It has a small stack, and blocks every signal, so that it takes none of the program's. The caller
 * joins it. False if the system refuses. */
bool start_library_thread(pthread_t *thread, void *(*body)(void *), void *argument);

/* The same, for a thread that nobody joins. */
bool start_detached_thread(pthread_t *thread, void *(*body)(void *), void *argument);

#endif
