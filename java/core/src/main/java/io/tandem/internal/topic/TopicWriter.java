package io.tandem.internal.topic;

import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static io.tandem.internal.records.RecordLayout.WRAP;
import static io.tandem.internal.records.RecordLayout.headerAt;
import static io.tandem.internal.records.RecordLayout.recordBytes;

import io.tandem.internal.jni.NativeTopics;
import io.tandem.internal.memory.RawMemory;
import io.tandem.internal.memory.Region;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.records.RecordWriter;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * A topic's sender. It writes with plain stores, and publishes them with one release store of the
 * tail, for TAIL_LAST.
 */
public final class TopicWriter extends RecordWriter {
  private final long recordsAddress;
  private final AtomicBoolean hasWarned;
  private final StallWarning stallWarning;

  private TopicWriter(QueueHandle handle, int ring, Region records, @Nullable TopicWriter first) {
    super(handle, TopicLayout.FIRST_RING, records, TopicLayout.tailAt(ring), first);
    recordsAddress = records.address();
    hasWarned = first != null ? first.hasWarned : new AtomicBoolean();
    stallWarning = new StallWarning(handle, ring, hasWarned);
  }

  public static TopicWriter on(QueueHandle handle) {
    return on(handle, null);
  }

  private static TopicWriter on(QueueHandle handle, @Nullable TopicWriter first) {
    int ring = (int) Rings.stateOf(handle)[NativeTopics.OWN_INDEX];
    return new TopicWriter(handle, ring, new Rings(handle).regionOf(ring), first);
  }

  /** The same sender's writer in another partition. */
  public TopicWriter sibling(QueueHandle partition) {
    return on(partition, this);
  }

  /** It is needed about 32 times in a lap, unless the ring is nearly full. */
  @Override
  protected int findRoom(long tail, int wanted) {
    int free;
    handle.hold();
    try {
      free = NativeTopics.announceRoom(handle.address, tail, wanted);
    } finally {
      handle.drop();
    }
    if (free < 0) {
      throw handle.failure(-free);
    }
    return free;
  }

  @Override
  protected void noteFull(long tail) {
    stallWarning.noteFull(tail);
  }

  private void setHeader(int offset, long header) {
    RawMemory.putLong(
        records, RawMemory.bounded(recordsAddress) + Integer.toUnsignedLong(offset), header);
  }

  @Override
  protected void publishRun(long before, int length, int count) {
    int size = recordBytes(length);
    long header = headerAt(before, length);
    for (int left = count, offset = offsetOf(before); left > 0; left--) {
      setHeader(offset, header);
      header += ONE_MESSAGE;
      offset += size;
    }
    publishSealed(before + count * (ONE_MESSAGE + size));
  }

  @Override
  protected void seal(long before, long start, int length, boolean fillsRing) {
    if (start != before) {
      setHeader(offsetOf(before), headerAt(before, WRAP));
    }
    setHeader(offsetOf(start), headerAt(start, length));
  }

  @Override
  protected void publishSealed(long after) {
    setRelease(tailWord, after);
  }
}
