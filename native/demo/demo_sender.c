/* The C sender of `tandem demo`: demo_sender FIFO LEDGER NUMBER COUNT
 *
 * It sends COUNT messages of four words: its number, a sequence number, and two words that follow
 * from those. After each, it writes how many it has sent into its line of the ledger. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include <tandem/atomic.h>
#include <tandem/fifo.h>

enum {
    LINE_BYTES = 128
};

static int fail(const char *reason) {
    (void)fprintf(stderr, "demo_sender: %s\n", reason);
    return EXIT_FAILURE;
}

int main(int argc, char **argv) {
    if (argc != 5) {
        return fail("expected FIFO LEDGER NUMBER COUNT");
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    size_t number = strtoul(argv[3], NULL, 10);
    uint32_t count = (uint32_t)strtoul(argv[4], NULL, 10);
    char *ledger = mmap(NULL, (number + 1) * LINE_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED,
                        open(argv[2], O_RDWR), 0);
    if (ledger == MAP_FAILED) {
        return fail("cannot map the ledger");
    }

    tandem_fifo *fifo;
    tandem_error error;
    tandem_queue_options options = {.flags = TANDEM_PATH | TANDEM_MUST_EXIST};
    if (tandem_fifo_open(argv[1], &options, &fifo, &error) != TANDEM_OK) {
        return fail(error.message);
    }
    for (uint32_t sequence = 0; sequence < count; sequence++) {
        uint64_t message[] = {number, sequence, ~(uint64_t)sequence,
                              (uint64_t)sequence * 31 + number};
        tandem_status status = tandem_fifo_offer(fifo, message, sizeof message, TANDEM_FOREVER);
        if (status != TANDEM_OK) {
            return fail(tandem_status_text(status));
        }
        tandem_atomic_store32((uint32_t *)(ledger + number * LINE_BYTES), sequence + 1,
                              TANDEM_RELEASE);
    }
    tandem_fifo_close(fifo);
    return EXIT_SUCCESS;
}
