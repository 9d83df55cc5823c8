/* The calls that open and close a FIFO. */
#include "fifo/list.h"

#include <stdlib.h>

static uint64_t as_requested(uint64_t capacity) {
    return capacity;
}

static uint64_t file_bytes(uint64_t capacity) {
    return geometry_of(capacity).file_bytes;
}

static const queue_kind FIFO = {TANDEM_FIFO, TANDEM_FIFO_MAX_CAPACITY, as_requested, file_bytes,
                                NULL};

static bool queue_has_messages(queue *q) {
    return has_messages((const tandem_fifo *)q);
}

tandem_status fifo_attach(const char *name, const tandem_queue_options *options, file_access wanted,
                          tandem_fifo **opened, tandem_error *error) {
    task t = {"open", name, error};
    if (!cpu_has(CPU_ATOMIC128)) {
        return FAIL(&t, TANDEM_UNSUPPORTED,
                    "a FIFO needs a 128-bit compare-and-set (%s), which this CPU lacks%s",
                    CPU_CAS128_NAME, cpu_has(CPU_ATOMIC64) ? "; use a ring" : "");
    }
    tandem_fifo *fifo = calloc(1, sizeof *fifo);
    if (fifo == NULL) {
        return FAIL(&t, TANDEM_NO_SPACE, "out of memory");
    }
    fifo->queue.access = wanted;
    tandem_status status = queue_open(&fifo->queue, name, options, &FIFO, error);
    if (status != TANDEM_OK) {
        free(fifo);
        return status;
    }
    fifo->queue.has_messages = queue_has_messages;
    fifo->geometry = geometry_of(fifo->queue.identity.capacity);
    fifo->file = (fifo_file *)fifo->queue.head;
    fifo->marks = (uint8_t *)(fifo->file + 1);
    fifo->cells = (char *)fifo->file + fifo->geometry.cells_offset;

    const char *fault = fifo_quick_check(fifo);
    if (fault != NULL) {
        status = FAIL(&t, TANDEM_BAD_FILE, "%s", fault);
    } else if (wanted == READ_ONLY) {
        fifo->next_liveness_check_ns = UINT64_MAX; /* it could recover nothing */
    } else {
        status = fifo_join(fifo, &t);
    }
    if (status == TANDEM_OK) {
        *opened = fifo;
    } else {
        tandem_fifo_close(fifo);
    }
    return status;
}

tandem_status fifo_open_for_admin(const task *t, uint32_t flags, file_access wanted,
                                  tandem_fifo **fifo) {
    tandem_queue_options options = admin_options(flags);
    return fifo_attach(t->name, &options, wanted, fifo, t->error);
}

tandem_status tandem_fifo_open(const char *name, const tandem_queue_options *options,
                               tandem_fifo **fifo, tandem_error *error) {
    tandem_status status = fifo_attach(name, options, READ_WRITE, fifo, error);
    if (status == TANDEM_OK) {
        queue_warm(&(*fifo)->queue);
    }
    return status;
}

void tandem_fifo_shutdown(tandem_fifo *fifo) {
    queue_shutdown(&fifo->queue);
}

void tandem_fifo_close(tandem_fifo *fifo) {
    if (fifo != NULL) {
        notifier_close(&fifo->notifier);
        queue_close(&fifo->queue);
        for (uint32_t i = 0; i < RECEIVER_JOURNAL_SLOTS; i++) {
            free(fifo->scratch[i].bytes);
        }
        free(fifo);
    }
}

bool tandem_fifo_is_removed(const tandem_fifo *fifo) {
    return queue_is_removed(&fifo->queue);
}

size_t tandem_fifo_max_message_length(const tandem_fifo *fifo) {
    return fifo->geometry.max_length;
}
