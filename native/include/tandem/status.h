/* What every Tandem header shares: the status codes, the version and the export mark. */
#ifndef TANDEM_STATUS_H
#define TANDEM_STATUS_H

#include <stdint.h>

#define TANDEM_VERSION "0.3.0"

/* Timeouts are in nanoseconds. */
#define TANDEM_NO_WAIT INT64_C(0)
#define TANDEM_FOREVER INT64_MAX

#define TANDEM_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

/* The outcome of a call. The numbers never change. */
typedef enum tandem_status {
    TANDEM_OK = 0,
    TANDEM_EMPTY = 1,       /* nothing to take, or none within the timeout */
    TANDEM_FULL = 2,        /* no room, or none within the timeout */
    TANDEM_MISMATCH = 3,    /* a compare-and-set found another value */
    TANDEM_BUSY = 4,        /* every slot for a sender, a receiver or a peer is taken */
    TANDEM_INVALID = 5,     /* a bad argument */
    TANDEM_TOO_LARGE = 6,   /* the message exceeds the queue's limit or the caller's buffer */
    TANDEM_UNSUPPORTED = 7, /* this CPU lacks the instruction */
    TANDEM_NO_SPACE = 8,    /* out of memory or disk */
    TANDEM_NOT_FOUND = 9,   /* no queue has that name */
    TANDEM_EXISTS = 10,     /* a queue already has that name */
    TANDEM_DENIED = 11,     /* no permission */
    TANDEM_BAD_FILE = 12,   /* a short, foreign, newer or corrupt file, or another kind of queue */
    TANDEM_CLOSED = 13,     /* the handle was shut down */
    TANDEM_REJECTED = 14,   /* the handler refused a message, which is back in the queue */
    TANDEM_SYSTEM = 15,     /* a system call failed for another reason */
    TANDEM_TIMED_OUT = 16,  /* no lock or wake-up came within the timeout */
    TANDEM_OWNER_DIED = 17, /* the caller has the lock, whose last owner died holding it */
    TANDEM_NOT_OWNER = 18,  /* the caller does not hold the lock */
    TANDEM_NOT_MOVED = 19   /* a dead letter could not be moved; see tandem_why_not_moved */
} tandem_status;

/* A short description in static storage; never NULL. Any thread may call it. */
TANDEM_API const char *tandem_status_text(tandem_status status);

#ifdef __cplusplus
}
#endif
#endif
