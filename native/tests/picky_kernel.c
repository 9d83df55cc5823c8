/* picky_kernel REFUSAL COMMAND...: runs a command under a kernel that refuses something.
 *
 *   fallocate    it fails with EOPNOTSUPP, as some file systems do
 *   create       an open with O_CREAT and no O_EXCL fails with EACCES, as fs.protected_regular
 *                makes it do for another user's file */
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The kernel's numbers, spelled out because a musl toolchain comes without its headers. */
enum {
    LOAD = 0x20,
    AND = 0x54,
    JUMP_IF_EQUAL = 0x15,
    RETURN = 0x06,
    CALL_NUMBER = 0,
    THIRD_ARGUMENT = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 32 : 36,
    FILTER_MODE = 2,
    REFUSE = 0x00050000,
    ALLOW = 0x7fff0000
};

typedef struct instruction {
    uint16_t code;
    uint8_t skip_if_true;
    uint8_t skip_if_false;
    uint32_t operand;
} instruction;

/* Refuses the call if its third argument has, of the bits of `mask`, exactly `bits`. */
static int refuse(uint32_t call, uint32_t mask, uint32_t bits, uint32_t error_number) {
    instruction filter[] = {{LOAD, 0, 0, CALL_NUMBER},    {JUMP_IF_EQUAL, 0, 4, call},
                            {LOAD, 0, 0, THIRD_ARGUMENT}, {AND, 0, 0, mask},
                            {JUMP_IF_EQUAL, 0, 1, bits},  {RETURN, 0, 0, REFUSE | error_number},
                            {RETURN, 0, 0, ALLOW}};
    struct {
        unsigned short length;
        instruction *filter;
    } program = {sizeof filter / sizeof *filter, filter};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, FILTER_MODE, &program);
}

int main(int count, char **words) {
    if (count < 3) {
        (void)fputs("usage: picky_kernel fallocate|create COMMAND...\n", stderr);
        return 2;
    }
    int failed = strcmp(words[1], "fallocate") == 0
                     ? refuse(SYS_fallocate, 0, 0, EOPNOTSUPP)
                     : refuse(SYS_openat, O_CREAT | O_EXCL, O_CREAT, EACCES);
    if (!failed) {
        execvp(words[2], words + 2);
    }
    perror("picky_kernel");
    return 1;
}
