/* The C sender of `tandem demo`: demo_sender TOPIC LEDGER
 *
 * It sends the messages of Payload.java until it is killed. After each, it writes how many it has
 * sent into the ledger's first word. */
#include <endian.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include <tandem/atomic.h>
#include <tandem/topic.h>

enum {
    SENDER_NUMBER = 0
};

typedef struct message {
    uint64_t sender;
    uint64_t sequence;
    uint64_t checks[2];
} message;

static int fail(const char *reason) {
    (void)fprintf(stderr, "demo_sender: %s\n", reason);
    return EXIT_FAILURE;
}

static tandem_status send_one(tandem_topic *topic, uint64_t sequence) {
    void *room;
    tandem_status status = tandem_topic_claim(topic, sizeof(message), &room, TANDEM_FOREVER);
    if (status != TANDEM_OK) {
        return status;
    }
    *(message *)room = (message){htole64(SENDER_NUMBER),
                                 htole64(sequence),
                                 {htole64(~sequence), htole64(sequence * 31 + SENDER_NUMBER)}};
    return tandem_topic_commit(topic, sizeof(message));
}

int main(int argc, char **argv) {
    if (argc != 3) {
        return fail("expected TOPIC LEDGER");
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    uint64_t *sent =
        mmap(NULL, sizeof *sent, PROT_READ | PROT_WRITE, MAP_SHARED, open(argv[2], O_RDWR), 0);
    if (sent == MAP_FAILED) {
        return fail("cannot map the ledger");
    }

    tandem_topic *topic;
    tandem_error error;
    tandem_queue_options options = {.flags = TANDEM_PATH | TANDEM_MUST_EXIST};
    if (tandem_topic_open_sender(argv[1], &options, &topic, &error) != TANDEM_OK) {
        return fail(error.message);
    }
    for (uint64_t sequence = 0;; sequence++) {
        tandem_status status = send_one(topic, sequence);
        if (status != TANDEM_OK) {
            return fail(tandem_status_text(status));
        }
#if TANDEM_HAS_ATOMIC64 /* without which no topic opens */
        tandem_atomic_store64(sent, sequence + 1, TANDEM_RELEASE);
#endif
    }
}
