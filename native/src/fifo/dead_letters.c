/* The FIFO is opened anew for each message. A handle that was kept would go on filling the file
 * after an operator had removed it, where nobody could read the messages. */
#include "fifo/dead_letters.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fifo/fifo.h"
#include "queue/name.h"
#include "tandem/jobs.h"

static _Thread_local tandem_error why_not_moved;

const char *tandem_why_not_moved(void) {
    return why_not_moved.message;
}

static tandem_status open_for(const queue *source, const task *t, uint32_t flags,
                              tandem_fifo **fifo) {
    struct stat own;
    struct stat opened;
    if (fstat(source->file, &own) != 0) {
        return FAIL_ERRNO(t, errno, "reading the queue's mode");
    }
    tandem_queue_options options = {.mode = own.st_mode & (S_IRWXU | S_IRWXG | S_IRWXO),
                                    .flags = flags};
    tandem_status status = fifo_attach(t->name, &options, READ_WRITE, fifo, t->error);
    if (status == TANDEM_OK && fstat((*fifo)->queue.file, &opened) == 0 &&
        opened.st_dev == own.st_dev && opened.st_ino == own.st_ino) {
        tandem_fifo_close(*fifo);
        return FAIL(t, TANDEM_INVALID, "it is the queue itself; choose another FIFO");
    }
    return status;
}

/* Absolute, so that neither chdir nor a change of TANDEM_DIR sends later messages elsewhere. */
static tandem_status find_path(const task *t, uint32_t flags, char **path) {
    location where;
    tandem_status status = locate(t, flags, &where);
    if (status != TANDEM_OK) {
        return status;
    }
    bool is_absolute = where.path[0] == '/';
    char folder[PATH_MAX] = "";
    if (!is_absolute && getcwd(folder, sizeof folder) == NULL) {
        return FAIL_ERRNO(t, errno, "finding the working folder");
    }
    return asprintf(path, "%s%s%s", folder, is_absolute ? "" : "/", where.path) >= 0
               ? TANDEM_OK
               : FAIL(t, TANDEM_NO_SPACE, "out of memory");
}

tandem_status choose_dead_letters(queue *source, const char *name, uint32_t flags,
                                  uint32_t attempts, tandem_error *error) {
    task t = {"send dead letters to", name, error};
    if (attempts == 0 || attempts > INT32_MAX) {
        return FAIL(&t, TANDEM_INVALID, "the attempts must be from 1 to %d", INT32_MAX);
    }
    if ((flags & ~(uint32_t)TANDEM_PATH) != 0) {
        return FAIL(&t, TANDEM_INVALID, "the only flag for them is TANDEM_PATH");
    }
    tandem_fifo *fifo = NULL;
    tandem_status status = open_for(source, &t, flags, &fifo);
    if (status != TANDEM_OK) {
        return status;
    }
    tandem_fifo_close(fifo);
    char *path;
    status = find_path(&t, flags, &path);
    if (status == TANDEM_OK) {
        free(source->dead_letters.path);
        source->dead_letters = (dead_letters){attempts, path};
    }
    return status;
}

tandem_status tandem_fifo_set_dead_letters(tandem_fifo *fifo, const char *name, uint32_t flags,
                                           uint32_t attempts, tandem_error *error) {
    return choose_dead_letters(&fifo->queue, name, flags, attempts, error);
}

static tandem_status offer_letter(const task *t, tandem_fifo *fifo, tandem_message message) {
    tandem_status status = tandem_fifo_offer(fifo, message.data, message.length, TANDEM_NO_WAIT);
    switch (status) {
    case TANDEM_OK:
        return TANDEM_OK;
    case TANDEM_FULL:
        return FAIL(t, TANDEM_NOT_MOVED, "that FIFO is full; the message stays until it has room");
    case TANDEM_TOO_LARGE:
        return FAIL(t, TANDEM_NOT_MOVED,
                    "it has %zu bytes, too long for that FIFO's limit of %zu; the message stays "
                    "until that FIFO is created anew with a larger capacity",
                    message.length, tandem_fifo_max_message_length(fifo));
    default:
        return FAIL(t, TANDEM_NOT_MOVED, "%s", tandem_status_text(status));
    }
}

tandem_status post_dead_letter(const queue *source, tandem_message message) {
    task moving = {"move a dead letter to", source->dead_letters.path, &why_not_moved};
    tandem_fifo *fifo = NULL;
    if (open_for(source, &moving, TANDEM_PATH, &fifo) != TANDEM_OK) {
        return TANDEM_NOT_MOVED;
    }
    TEST_POINT("dead_letter.opened");
    tandem_status status = offer_letter(&moving, fifo, message);
    TEST_POINT("dead_letter.posted");
    tandem_fifo_close(fifo);
    return status;
}
