/* Where, and how urgently, the calling thread runs.
 *
 * Any thread may call these, and each affects that thread alone. A call that fails changes nothing.
 */
#ifndef TANDEM_PLACEMENT_H
#define TANDEM_PLACEMENT_H

#include "tandem/status.h"

#ifdef __cplusplus
extern "C" {
#endif

#define TANDEM_ORDINARY_PRIORITY 0
#define TANDEM_MAX_PRIORITY 99
#define TANDEM_ANY_CPU (-1)

/* Puts the thread under SCHED_FIFO at a priority from 1 to TANDEM_MAX_PRIORITY, or back under the
 * ordinary scheduler. Threads and processes that it starts are ordinary.
 * Errors: TANDEM_INVALID; TANDEM_DENIED without CAP_SYS_NICE or a high enough RLIMIT_RTPRIO, or in
 * a control group that has no real-time budget; TANDEM_SYSTEM. */
TANDEM_API tandem_status tandem_placement_set_priority(int priority);

/* Keeps the thread on one CPU, numbered from 0, or lets it run on any that its control group has.
 * Threads and processes that it starts inherit this.
 * Errors: TANDEM_INVALID if the CPU is absent or not in that group; TANDEM_DENIED; TANDEM_SYSTEM.
 */
TANDEM_API tandem_status tandem_placement_set_cpu(int cpu);

#ifdef __cplusplus
}
#endif
#endif
