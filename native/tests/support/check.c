#include "support/check.h"

#include <ftw.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    MAX_TESTS = 64,
    MAX_THREADS = 256,
    SKIPPED = 77,
    DEFAULT_SECONDS = 120
};

static struct test {
    const char *name;
    void (*body)(void);
} tests[MAX_TESTS];
static size_t test_count;

void register_test(const char *name, void (*body)(void)) {
    CHECK(test_count < MAX_TESTS);
    tests[test_count++] = (struct test){name, body};
}

void check_failed(const char *file, int line, const char *what) {
    (void)fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    _exit(EXIT_FAILURE);
}

void check_equal(const char *file, int line, const char *what, uint64_t actual, uint64_t expected) {
    if (actual != expected) {
        (void)fprintf(stderr, "%" PRIu64 " where %" PRIu64 " was expected\n", actual, expected);
        check_failed(file, line, what);
    }
}

void not_applicable(const char *reason) {
    (void)fprintf(stderr, "skipped: %s\n", reason);
    _exit(SKIPPED);
}

void skip_outside_ci(const char *reason) {
    if (getenv("CI") != NULL) {
        check_failed(__FILE__, __LINE__, reason);
    }
    not_applicable(reason);
}

pid_t spawn(void (*body)(void *), void *argument) {
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        body(argument);
        _exit(EXIT_SUCCESS);
    }
    return child;
}

ending await_child(pid_t child) {
    int status;
    CHECK_EQ(waitpid(child, &status, WUNTRACED), child);
    if (WIFSTOPPED(status)) {
        return STOPPED;
    }
    if (WIFSIGNALED(status)) {
        CHECK_EQ(WTERMSIG(status), SIGKILL);
        return KILLED;
    }
    CHECK_EQ(WEXITSTATUS(status), EXIT_SUCCESS);
    return EXITED;
}

void kill_child(pid_t child) {
    CHECK_OK(kill(child, SIGKILL));
    while (await_child(child) == STOPPED) {
    }
}

static char state_of(pid_t process) {
    char path[64];
    char line[512];
    (void)snprintf(path, sizeof path, "/proc/%d/task/%d/stat", (int)process, (int)process);
    FILE *file = fopen(path, "r");
    CHECK(file != NULL && fgets(line, sizeof line, file) != NULL);
    (void)fclose(file);
    return strrchr(line, ')')[2];
}

void await_asleep(pid_t process) {
    do {
        sleep_millis(1);
    } while (state_of(process) != 'S');
}

void *shared_memory(size_t bytes) {
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(memory != MAP_FAILED);
    return memory;
}

typedef struct worker {
    pthread_t thread;
    void (*body)(void *, unsigned);
    void *context;
    unsigned number;
} worker;

static void *run_worker(void *argument) {
    worker *w = argument;
    w->body(w->context, w->number);
    return NULL;
}

void run_threads(unsigned count, void (*body)(void *context, unsigned number), void *context) {
    worker workers[MAX_THREADS];
    CHECK(count <= MAX_THREADS);
    for (unsigned i = 0; i < count; i++) {
        workers[i] = (worker){.body = body, .context = context, .number = i};
        CHECK_OK(pthread_create(&workers[i].thread, NULL, run_worker, &workers[i]));
    }
    for (unsigned i = 0; i < count; i++) {
        CHECK_OK(pthread_join(workers[i].thread, NULL));
    }
}

const char *path_of(const char *name) {
    static char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", getenv("TANDEM_DIR"), name);
    return path;
}

int64_t millis_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * INT64_C(1000) + now.tv_nsec / 1000000;
}

void sleep_millis(int64_t millis) {
    nanosleep(&(struct timespec){(time_t)(millis / 1000), (long)(millis % 1000) * 1000000}, NULL);
}

static int remove_entry(const char *path, const struct stat *about, int type, struct FTW *place) {
    (void)about;
    (void)type;
    (void)place;
    return remove(path);
}

static void run_body(void *test) {
    const char *seconds = getenv("TANDEM_TEST_SECONDS");
    alarm(seconds != NULL ? (unsigned)strtoul(seconds, NULL, 10) : DEFAULT_SECONDS);
    ((struct test *)test)->body();
    exit(EXIT_SUCCESS); /* not _exit: sanitizers report as the process exits */
}

static int run_test(struct test *test) {
    char folder[] = "/dev/shm/tandem-test-XXXXXX";
    CHECK(mkdtemp(folder) != NULL);
    setenv("TANDEM_DIR", folder, 1);
    int64_t start = millis_now();
    int status;
    CHECK(waitpid(spawn(run_body, test), &status, 0) > 0);
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    int code = WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_FAILURE;
    const char *verdict = code == SKIPPED ? "skip" : "FAIL";
    printf("%s %s (%" PRId64 " ms) %s\n", code == EXIT_SUCCESS ? "ok  " : verdict, test->name,
           millis_now() - start, WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "");
    (void)fflush(stdout);
    return code;
}

/* $TANDEM_TEST_EXCEPT holds the names of tests to leave out, each between spaces. */
static bool is_left_out(const char *name) {
    const char *names = getenv("TANDEM_TEST_EXCEPT");
    char spaced[256];
    (void)snprintf(spaced, sizeof spaced, " %s ", name);
    return names != NULL && strstr(names, spaced) != NULL;
}

int main(int argc, char **argv) {
    unsigned passed = 0;
    unsigned failed = 0;
    unsigned skipped = 0;
    for (size_t i = 0; i < test_count; i++) {
        if (argc < 2 ? !is_left_out(tests[i].name) : strcmp(argv[1], tests[i].name) == 0) {
            int code = run_test(&tests[i]);
            passed += code == EXIT_SUCCESS;
            skipped += code == SKIPPED;
            failed += code != EXIT_SUCCESS && code != SKIPPED;
        }
    }
    printf("%u passed, %u failed, %u skipped\n", passed, failed, skipped);
    if (failed > 0 || passed + skipped == 0) {
        return EXIT_FAILURE;
    }
    return passed > 0 ? EXIT_SUCCESS : SKIPPED;
}
