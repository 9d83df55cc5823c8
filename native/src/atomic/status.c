#include "tandem/status.h"

const char *tandem_status_text(tandem_status status) {
    switch (status) {
    case TANDEM_OK:
        return "success";
    case TANDEM_EMPTY:
        return "nothing to take";
    case TANDEM_FULL:
        return "no room";
    case TANDEM_MISMATCH:
        return "another value was there";
    case TANDEM_BUSY:
        return "every slot is taken";
    case TANDEM_INVALID:
        return "invalid argument";
    case TANDEM_TOO_LARGE:
        return "message too large";
    case TANDEM_UNSUPPORTED:
        return "this CPU lacks the instruction";
    case TANDEM_NO_SPACE:
        return "out of memory or disk space";
    case TANDEM_NOT_FOUND:
        return "no such queue";
    case TANDEM_EXISTS:
        return "the queue already exists";
    case TANDEM_DENIED:
        return "permission denied";
    case TANDEM_BAD_FILE:
        return "the file is corrupt or is not this kind of queue";
    case TANDEM_CLOSED:
        return "the handle was shut down";
    case TANDEM_REJECTED:
        return "the handler refused a message";
    case TANDEM_SYSTEM:
        return "a system call failed";
    case TANDEM_TIMED_OUT:
        return "timed out";
    case TANDEM_OWNER_DIED:
        return "the lock's last owner died holding it";
    case TANDEM_NOT_OWNER:
        return "the caller does not hold the lock";
    case TANDEM_NOT_MOVED:
        return "a dead letter stays, since its FIFO is full or unusable";
    }
    return "unknown status";
}
