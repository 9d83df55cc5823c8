package io.tandem.internal.topic;

import io.tandem.internal.jni.NativeTopics;
import io.tandem.internal.memory.Mapping;
import io.tandem.internal.memory.Region;
import io.tandem.internal.queue.QueueHandle;
import org.jspecify.annotations.Nullable;

/**
 * The rings that one handle has mapped, in segments. Each segment is adopted once, even if making a
 * view then fails.
 */
final class Rings {
  private final QueueHandle handle;
  private final @Nullable Mapping[] segments = new Mapping[NativeTopics.SEGMENTS];

  Rings(QueueHandle handle) {
    this.handle = handle;
  }

  static long[] stateOf(QueueHandle handle) {
    long[] state = new long[NativeTopics.STATE_WORDS];
    NativeTopics.state(handle.address, state);
    return state;
  }

  /** Takes a ring's number, or {@link NativeTopics#COPIES}. */
  Region regionOf(int ring) {
    long[] lent = new long[NativeTopics.LENT_WORDS];
    handle.check(NativeTopics.lend(handle.address, ring, lent));
    int number = (int) lent[NativeTopics.SEGMENT];
    Mapping segment = segments[number];
    if (segment == null) {
      segment =
          handle.mappings.adopt(
              lent[NativeTopics.SEGMENT_ADDRESS], lent[NativeTopics.SEGMENT_BYTES]);
      segments[number] = segment;
    }
    return Region.wrap(segment.view(lent[NativeTopics.OFFSET_IN_SEGMENT], (int) handle.capacity));
  }
}
