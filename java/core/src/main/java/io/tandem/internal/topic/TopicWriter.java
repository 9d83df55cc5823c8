package io.tandem.internal.topic;

import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static io.tandem.internal.records.RecordLayout.WRAP;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.headerAt;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.recordBytes;
import static io.tandem.internal.records.RecordLayout.widenCount;
import static io.tandem.internal.topic.TopicLayout.CHECKPOINT;
import static io.tandem.internal.topic.TopicLayout.REACH;
import static io.tandem.internal.topic.TopicLayout.SENT_BY_CHECKPOINT;

import io.tandem.internal.jni.NativeTopics;
import io.tandem.internal.memory.RawMemory;
import io.tandem.internal.memory.Region;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.records.RecordWriter;
import java.lang.invoke.VarHandle;

/**
 * A topic's sender. It writes with plain stores, and publishes them with one release store of the
 * tail, for TAIL_LAST.
 */
public final class TopicWriter extends RecordWriter {
  private final long recordsAddress;
  private final Room room;

  private TopicWriter(QueueHandle handle, int ring, Region records) {
    super(handle, TopicLayout.FIRST_RING, records, TopicLayout.tailAt(ring));
    recordsAddress = records.address();
    room = new Room(handle, ring);
  }

  public static TopicWriter on(QueueHandle handle) {
    int ring = (int) Rings.stateOf(handle)[NativeTopics.OWN_INDEX];
    return new TopicWriter(handle, ring, new Rings(handle).regionOf(ring));
  }

  @Override
  protected int findRoom(long tail) {
    return room.freeAfter(tail);
  }

  @Override
  protected void announce(long tail, int bytes) {
    room.setCheckpoint(tail);
    // These are release stores, since a watcher loads them in the opposite order.
    setRelease(tailWord + CHECKPOINT, tail);
    long sent = getAcquire(tailWord + SENT_BY_CHECKPOINT);
    setRelease(tailWord + SENT_BY_CHECKPOINT, widenCount(sent, messagesIn(tail)));
    long reach = getAcquire(tailWord + REACH);
    setRelease(tailWord + REACH, reach + Math.max(bytesIn(tail) + bytes - (int) reach, 0));
    VarHandle.storeStoreFence(); // ANNOUNCED: the payload's stores stay after this one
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
