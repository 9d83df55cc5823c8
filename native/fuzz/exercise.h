#ifndef TANDEM_EXERCISE_H
#define TANDEM_EXERCISE_H

#include <stdbool.h>
#include <stdint.h>

/* Checks, stats and opens the file, makes one call for each four bits of `calls`, and receives
 * until nothing comes. It aborts if that never happens, or if a call fails on a file that
 * `is_intact`. */
void exercise(bool is_ring, uint32_t calls, bool is_intact);

#endif
