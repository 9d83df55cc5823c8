/* A harness small enough to cross-compile anywhere.
 *
 * Each test runs in a process of its own, with a time limit and an empty $TANDEM_DIR. Its children
 * die with it, and the folder is removed however it ends. */
#ifndef TANDEM_CHECK_H
#define TANDEM_CHECK_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define TEST(name)                                                                                 \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void) {                               \
        register_test(#name, name);                                                                \
    }                                                                                              \
    static void name(void)

#define CHECK(condition) ((condition) ? (void)0 : check_failed(__FILE__, __LINE__, #condition))
#define CHECK_EQ(actual, expected)                                                                 \
    check_equal(__FILE__, __LINE__, #actual, (uint64_t)(actual), (uint64_t)(expected))
#define CHECK_OK(call) CHECK_EQ(call, 0)

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

void register_test(const char *name, void (*body)(void));
_Noreturn void check_failed(const char *file, int line, const char *what);
void check_equal(const char *file, int line, const char *what, uint64_t actual, uint64_t expected);

/* For what this CPU cannot do. */
_Noreturn void not_applicable(const char *reason);
/* For what this machine does not allow. With CI set in the environment, the test fails instead. */
_Noreturn void skip_outside_ci(const char *reason);

/* Runs `body` in a child process, which exits when it returns. */
pid_t spawn(void (*body)(void *), void *argument);

typedef enum ending {
    EXITED,
    KILLED,
    STOPPED
} ending;
/* Waits for the child to end or stop. A failed check or a crash in it fails the test. */
ending await_child(pid_t child);
void kill_child(pid_t child);
/* Waits until the main thread of the process sleeps in the kernel. */
void await_asleep(pid_t process);

/* Zeroed memory that children share. */
void *shared_memory(size_t bytes);

/* Runs `body` on `count` threads, passing each its number, and waits for them. */
void run_threads(unsigned count, void (*body)(void *context, unsigned number), void *context);

/* The path of a file in the test's folder, in static storage. */
const char *path_of(const char *name);

int64_t millis_now(void);
void sleep_millis(int64_t millis);

/* splitmix64 */
static inline uint64_t next_random(uint64_t *state) {
    uint64_t z = (*state += UINT64_C(0x9e3779b97f4a7c15));
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return z ^ z >> 31;
}

#endif
