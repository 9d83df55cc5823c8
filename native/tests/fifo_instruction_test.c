/* A kill at every instruction of the shipped code, not only at its test points.
 *
 * The victim is single-stepped. Whenever its file has changed, a copy is what a kill at that
 * instruction would have left, and the copy is recovered and checked. */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fifo/format.h"
#include "support/script.h"

enum {
    CANNOT_TRACE = 3
};

static void play_victim(void *p) {
    victim v = open_victim("q", p);
    if (ptrace(PTRACE_TRACEME, 0, NULL, NULL) != 0) {
        _exit(CANNOT_TRACE);
    }
    (void)raise(SIGSTOP);
    run_script(&v);
}

static void check_copy(const char *bytes, size_t size, const progress *p) {
    int copy = open(path_of("copy"), O_WRONLY | O_CREAT | O_EXCL, 0600);
    CHECK_EQ(write(copy, bytes, size), size);
    CHECK_OK(close(copy));
    check_aftermath("copy", p);
    CHECK_OK(unlink(path_of("copy")));
}

TEST(a_peer_killed_at_any_instruction_loses_no_message_and_no_space) {
    tandem_fifo_close(open_fifo("q", SCRIPT_CAPACITY));
    size_t size = (size_t)geometry_of(SCRIPT_CAPACITY).file_bytes;
    const char *live = mmap(NULL, size, PROT_READ, MAP_SHARED, open(path_of("q"), O_RDONLY), 0);
    char *last_checked = shared_memory(size);
    CHECK(live != MAP_FAILED);

    progress *p = shared_memory(sizeof *p);
    pid_t child = spawn(play_victim, p);
    unsigned states = 0;
    int status;
    while (waitpid(child, &status, 0) == child && WIFSTOPPED(status)) {
        if (memcmp(live, last_checked, size) != 0) {
            memcpy(last_checked, live, size);
            check_copy(last_checked, size, p);
            states++;
        }
        CHECK_OK(ptrace(PTRACE_SINGLESTEP, child, NULL, NULL));
    }
    if (WIFEXITED(status) && WEXITSTATUS(status) == CANNOT_TRACE) {
        skip_outside_ci("ptrace is not allowed here");
    }
    CHECK_OK(status);
    CHECK(states > 400);
}
