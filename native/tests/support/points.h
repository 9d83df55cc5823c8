/* Acting at the library's test points. A plan belongs to the thread that makes it, and fires once.
 */
#ifndef TANDEM_POINTS_H
#define TANDEM_POINTS_H

#include <stdbool.h>

/* Calls `action` at the `nth` point from now that has this name, or that has any name if NULL. The
 * action may call the library, and so play another thread that runs while this one is stalled. */
void at_point(const char *name, unsigned nth, void (*action)(void *), void *context);
bool plan_has_fired(void);

/* Actions. */
void die(void *unused);
void stop(void *unused);

/* Starts a record, shared with children, of the points at which plans fire. */
void record_fired_points(void);
bool has_fired_at(const char *name);

#endif
