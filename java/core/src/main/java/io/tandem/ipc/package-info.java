/** Message queues that Java and C processes share, and that survive a killed process. */
@NullMarked
package io.tandem.ipc;

import org.jspecify.annotations.NullMarked;
