/* Error sentences, of the form: cannot ACTION "NAME": REASON. */
#ifndef TANDEM_QUEUE_ERROR_H
#define TANDEM_QUEUE_ERROR_H

#include "tandem/queue.h"

/* What is being tried, and where to report its failure. */
typedef struct task {
    const char *action;
    const char *name;
    tandem_error *error;
} task;

__attribute__((format(printf, 3, 4))) void explain(const task *t, int system_error,
                                                   const char *reason, ...);

tandem_status status_of_errno(int system_error);

/* Both write the message and evaluate to the status. FAIL_ERRNO appends strerror's text. */
#define FAIL(t, status, ...) (explain(t, 0, __VA_ARGS__), (status))
#define FAIL_ERRNO(t, code, ...) (explain(t, code, __VA_ARGS__), status_of_errno(code))

#endif
