#include "queue/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    SHOWN_NAME_BYTES = 300
};

void explain(const task *t, int system_error, const char *reason, ...) {
    int saved_errno = errno;
    if (t->error != NULL) {
        char because[sizeof t->error->message / 2];
        va_list arguments;
        va_start(arguments, reason);
        (void)vsnprintf(because, sizeof because, reason, arguments);
        va_end(arguments);
        (void)snprintf(t->error->message, sizeof t->error->message, "cannot %s \"%.*s\": %s%s%s",
                       t->action, SHOWN_NAME_BYTES, t->name != NULL ? t->name : "", because,
                       system_error != 0 ? ": " : "",
                       system_error != 0 ? strerror(system_error) : "");
    }
    errno = saved_errno;
}

tandem_status status_of_errno(int system_error) {
    switch (system_error) {
    case ENOENT:
    case ENOTDIR:
        return TANDEM_NOT_FOUND;
    case EEXIST:
        return TANDEM_EXISTS;
    case EACCES:
    case EPERM:
    case EROFS:
        return TANDEM_DENIED;
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
    case ENOMEM:
        return TANDEM_NO_SPACE;
    case EISDIR:
    case ENXIO:
        return TANDEM_BAD_FILE;
    case ENAMETOOLONG:
        return TANDEM_INVALID;
    default:
        return TANDEM_SYSTEM;
    }
}
