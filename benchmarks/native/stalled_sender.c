/* stalled_sender FIFO: stops itself in the middle of writing a message, and says so.
 *
 * The message's second half lies on a page that cannot be read, so the library's copy faults. */
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tandem/fifo.h"
#include "timing.h"

static void stop_here(int signal_number) {
    (void)signal_number;
    static const char word[] = "stalled\n";
    if (write(STDOUT_FILENO, word, sizeof word - 1) > 0) {
        (void)raise(SIGSTOP);
    }
    _exit(EXIT_FAILURE);
}

int main(int argc, char **argv) {
    require(argc == 2, "expected FIFO");
    tandem_fifo *fifo;
    tandem_error error;
    tandem_queue_options options = {.flags = TANDEM_PATH | TANDEM_MUST_EXIST};
    require(tandem_fifo_open(argv[1], &options, &fifo, &error) == TANDEM_OK, error.message);
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *message = mmap(NULL, 2 * page, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(message != MAP_FAILED && mprotect(message + page, page, PROT_NONE) == 0, "no pages");
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = stop_here}, NULL);
    tandem_fifo_offer(fifo, message, 2 * page, TANDEM_FOREVER);
    return EXIT_FAILURE;
}
