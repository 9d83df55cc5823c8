#include "realtime/token.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "os/kernel.h"

enum {
    SMALL_ID_BITS = 14,
    WIDE_ID_BITS = 22, /* Linux's own limit */
    CONFIRMED_TOKENS = 8,
    /* Since Linux 6.9; older C libraries lack the names. */
    OPEN_PIDFD = 434,
    OF_A_THREAD = O_EXCL,
    PIDFS = 0x50494446
};

static unsigned serial_shift(bool is_wide) {
    return TOKEN_ID_SHIFT + (is_wide ? WIDE_ID_BITS : SMALL_ID_BITS);
}

token_pattern token_pattern_of(uint32_t id) {
    bool is_wide = id >> SMALL_ID_BITS != 0;
    return (token_pattern){.mask = (UINT32_C(1) << serial_shift(is_wide)) - 1,
                           .bits = id << TOKEN_ID_SHIFT | (is_wide ? TOKEN_WIDE : 0)};
}

uint32_t token_id(uint32_t token) {
    return (token & ((UINT32_C(1) << serial_shift(token & TOKEN_WIDE)) - 1)) >> TOKEN_ID_SHIFT;
}

/* Not the start time in /proc: that counts in 10 ms, and differs between time namespaces. */
uint32_t token_of(uint32_t id) {
    int thread = (int)syscall(OPEN_PIDFD, (long)id, (long)OF_A_THREAD);
    if (thread < 0) {
        return 0;
    }
    struct statfs system;
    struct stat about;
    bool has_serial =
        fstatfs(thread, &system) == 0 && system.f_type == PIDFS && fstat(thread, &about) == 0;
    close(thread);
    uint32_t bits = token_pattern_of(id).bits;
    return has_serial ? (uint32_t)about.st_ino << serial_shift(bits & TOKEN_WIDE) | bits : 0;
}

bool token_is_outdated(uint32_t token) {
    /* A confirmed token is cached for a millisecond, since the system calls cost more than a short
     * wait does. An id takes far longer than that to be reused. */
    static _Thread_local struct {
        uint32_t token;
        int64_t until;
    } confirmed[CONFIRMED_TOKENS];
    uint32_t id = token_id(token);
    unsigned entry = id % CONFIRMED_TOKENS;
    int64_t now = now_ns();
    if (confirmed[entry].token == token && now < confirmed[entry].until) {
        return false;
    }
    uint32_t current = token_of(id);
    if (current == token) {
        confirmed[entry].token = token;
        confirmed[entry].until = now + NANOS_PER_MILLI;
    }
    return current != 0 && current != token;
}
