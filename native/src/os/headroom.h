/* How much more this process may map. Each is INT64_MAX if there is no limit, or none is known. */
#ifndef TANDEM_OS_HEADROOM_H
#define TANDEM_OS_HEADROOM_H

#include <stdint.h>

/* In bytes, under `ulimit -v`, or in a 32-bit process. */
int64_t addresses_left(void);

/* Under vm.max_map_count. It takes time in proportion to the mappings that there are. */
int64_t mappings_left(void);

#endif
