/* A real-time loop that reports to TickReceiver.java every millisecond for a second. It never
 * waits for the receiver, even if that pauses for garbage collection or dies. */
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

#include <tandem/ring.h>

enum {
    TICKS = 1000,
    PERIOD_NS = 1000000,
    SECOND_NS = 1000000000
};

typedef struct tick {
    int64_t number;
    int64_t late_ns;
} tick;

static int64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * SECOND_NS + now.tv_nsec;
}

static void sleep_until(int64_t due_ns) {
    struct timespec due = {(time_t)(due_ns / SECOND_NS), (long)(due_ns % SECOND_NS)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
}

static void become_real_time(void) {
    struct sched_param priority = {.sched_priority = 10};
    if (mlockall(MCL_CURRENT) != 0 || sched_setscheduler(0, SCHED_FIFO, &priority) != 0) {
        perror("tick_sender: going on at ordinary priority");
    }
}

int main(void) {
    tandem_ring *ring;
    tandem_error error;
    if (tandem_ring_open("ticks", TANDEM_SENDER, NULL, &ring, &error) != TANDEM_OK) {
        (void)fprintf(stderr, "%s\n", error.message);
        return EXIT_FAILURE;
    }
    become_real_time();

    int dropped = 0;
    int64_t due_ns = now_ns();
    for (int number = 0; number < TICKS; number++) {
        due_ns += PERIOD_NS;
        sleep_until(due_ns);
        tick report = {number, now_ns() - due_ns};
        /* The offer never locks, allocates or waits. A full ring drops the report. */
        dropped += tandem_ring_offer(ring, &report, sizeof report, TANDEM_NO_WAIT) != TANDEM_OK;
    }

    tandem_status ended = tandem_ring_offer(ring, "", 0, TANDEM_FOREVER);
    tandem_ring_close(ring);
    return ended == TANDEM_OK && dropped == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
