/* `tandem send` and `tandem recv` in C, through the first release's API alone.
 *
 *   lines fifo|ring send NAME          sends each line of the input
 *   lines fifo|ring recv NAME COUNT    prints that many messages
 *   lines fifo|ring hold NAME          takes a batch, prints "holding", and waits to be killed
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <tandem/fifo.h>
#include <tandem/ring.h>

enum {
    LONGEST_LINE = 4096,
    HELD_MESSAGES = 10
};

static tandem_fifo *fifo;
static tandem_ring *ring;

static void require(bool condition, const char *complaint) {
    if (!condition) {
        (void)fprintf(stderr, "lines: %s\n", complaint);
        exit(EXIT_FAILURE);
    }
}

static void send_lines(void) {
    char line[LONGEST_LINE];
    while (fgets(line, sizeof line, stdin) != NULL) {
        size_t length = strcspn(line, "\n");
        tandem_status status = fifo != NULL ? tandem_fifo_offer(fifo, line, length, TANDEM_FOREVER)
                                            : tandem_ring_offer(ring, line, length, TANDEM_FOREVER);
        require(status == TANDEM_OK, tandem_status_text(status));
    }
}

static bool print(void *unused, const void *data, size_t length) {
    (void)unused;
    return printf("%.*s\n", (int)length, (const char *)data) > 0;
}

static bool hold(void *unused, const void *data, size_t length) {
    (void)unused;
    (void)data;
    (void)length;
    puts("holding");
    (void)fflush(stdout);
    pause();
    return false;
}

static void receive(tandem_handler handler, size_t count) {
    for (size_t finished = 0; count > 0; count -= finished) {
        tandem_status status =
            fifo != NULL ? tandem_fifo_drain(fifo, handler, NULL, count, &finished, TANDEM_FOREVER)
                         : tandem_ring_drain(ring, handler, NULL, count, &finished, TANDEM_FOREVER);
        require(status == TANDEM_OK, tandem_status_text(status));
    }
}

int main(int argc, char **argv) {
    require(argc >= 4, "too few arguments");
    bool sends = strcmp(argv[2], "send") == 0;
    tandem_ring_role role = sends ? TANDEM_SENDER : TANDEM_RECEIVER;
    tandem_queue_options options = {.flags = TANDEM_MUST_EXIST};
    tandem_error error;
    tandem_status status = strcmp(argv[1], "fifo") == 0
                               ? tandem_fifo_open(argv[3], &options, &fifo, &error)
                               : tandem_ring_open(argv[3], role, &options, &ring, &error);
    require(status == TANDEM_OK, error.message);
    if (sends) {
        send_lines();
    } else if (strcmp(argv[2], "hold") == 0) {
        receive(hold, HELD_MESSAGES);
    } else {
        require(argc == 5, "recv needs a count");
        receive(print, strtoul(argv[4], NULL, 10));
    }
    tandem_fifo_close(fifo);
    tandem_ring_close(ring);
    return EXIT_SUCCESS;
}
