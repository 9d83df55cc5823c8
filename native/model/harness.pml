/* What every model shares: the scheduler, named checks, and scripts.
 *
 * A thread's whole body is one atomic block, and it calls step() before each access to shared
 * memory. Threads therefore interleave at those accesses and nowhere else, and a model reads in the
 * order of the code that it follows. */

chan processor = [0] of { bit };

active proctype scheduler() {
end:
    do
    :: processor!0
    od
}

/* A rendezvous blocks, which suspends the atomic block until the scheduler picks this thread. */
inline step() {
    processor?0
}

/* `breach` is a variable that stays 0. It is there to put its name into spin's report. */
#define REQUIRE(condition, breach) assert(breach || (condition))

/* A script is a list of up to eight operations, such as -DA=SEND,GO,TAKE. Thread A runs alone until
 * its GO, to set up the initial state; B and C start then. */
#define DONE 0
#define GO 1
#ifndef B
#define B DONE
#endif
#ifndef C
#define C DONE
#endif
#define THREADS 3

#define PICK(at, op0, op1, op2, op3, op4, op5, op6, op7, ...) \
    (at < 4 -> (at < 2 -> (at == 0 -> op0 : op1) : (at == 2 -> op2 : op3)) : \
     (at < 6 -> (at == 4 -> op4 : op5) : (at == 6 -> op6 : (at == 7 -> op7 : DONE))))
#define ITEM(at, ...) PICK(at, __VA_ARGS__, DONE, DONE, DONE, DONE, DONE, DONE, DONE, DONE)
#define SCRIPTED(thread, at) \
    (thread == 0 -> ITEM(at, A) : (thread == 1 -> ITEM(at, B) : ITEM(at, C)))

#define MIN(first, second) ((first) < (second) -> (first) : (second))
#define BIT(number) (1 << (number))

bool started;
