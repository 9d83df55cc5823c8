package io.tandem.internal.topic;

import io.tandem.internal.jni.NativeTopics;
import io.tandem.internal.memory.Mapping;
import io.tandem.internal.memory.Region;
import io.tandem.internal.queue.QueueHandle;
import org.jspecify.annotations.Nullable;

/** The rings that one handle has mapped. Each is adopted once, even if making a view then fails. */
final class Rings {
  private final QueueHandle handle;
  private final @Nullable Mapping[] mappings = new Mapping[TopicLayout.MAX_RINGS + 1];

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
    int index = ring - NativeTopics.COPIES;
    Mapping mapping = mappings[index];
    if (mapping == null) {
      long[] address = new long[1];
      handle.check(NativeTopics.lend(handle.address, ring, address));
      mapping = handle.mappings.adopt(address[0], handle.capacity);
      mappings[index] = mapping;
    }
    return mapping.region((int) handle.capacity);
  }
}
