package io.tandem.internal.topic;

import static io.tandem.internal.records.RecordLayout.areInOrder;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.topic.TopicLayout.atMost;
import static io.tandem.internal.topic.TopicLayout.cursorAt;
import static io.tandem.internal.topic.TopicLayout.generationAt;
import static io.tandem.internal.topic.TopicLayout.holdAt;

import io.tandem.internal.jni.NativeTopics;
import io.tandem.internal.jni.Status;
import io.tandem.internal.memory.SharedWords;
import io.tandem.internal.queue.QueueHandle;

/**
 * How far a topic's sender may write, as {@code topic/room.c} works it out. The reads are volatile
 * for HELD and FROZEN.
 */
final class Room extends SharedWords {
  /**
   * A retry is needed only while a group is being created or removed. The bound keeps a send
   * wait-free.
   */
  private static final int MAX_TRIES = 8;

  // Beyond any count of bytes, so that they win a comparison.
  private static final int CORRUPT = Integer.MAX_VALUE - 1;
  private static final int UNSTARTED = Integer.MAX_VALUE;

  private final QueueHandle handle;
  private final int ring;
  private final int capacity;
  private final boolean overwrites;

  Room(QueueHandle handle, int ring) {
    super(handle.mapping.region(TopicLayout.FIRST_RING));
    this.handle = handle;
    this.ring = ring;
    capacity = (int) handle.capacity;
    overwrites = NativeTopics.overwrites(handle.address);
  }

  /** This is a release store, so that no peek finds the checkpoint ahead of the tail. */
  void setCheckpoint(long tail) {
    if (overwrites) {
      setRelease(TopicLayout.checkpointAt(ring, tail, capacity), tail);
    }
  }

  int freeAfter(long tail) {
    if (overwrites) {
      return capacity;
    }
    for (int tries = 0; tries < MAX_TRIES; tries++) {
      long joins = getVolatile(TopicLayout.JOINS);
      int used = behindCursors(tail);
      used = Math.max(used, behindHolds(tail)); // after the cursors, for HELD
      if (used == UNSTARTED) {
        startCursors();
      } else if (joins == getVolatile(TopicLayout.JOINS)) { // FROZEN
        if (used == CORRUPT) {
          throw handle.failure(Status.BAD_FILE);
        }
        return capacity - used;
      }
    }
    return 0;
  }

  /**
   * A sender starts a new group's cursors itself, since the group's creator may be stopped or dead.
   */
  private void startCursors() {
    handle.hold();
    NativeTopics.startCursors(handle.address);
    handle.drop();
  }

  private int behindCursors(long tail) {
    int used = -1;
    int entries = atMost(getVolatile(TopicLayout.ENTRIES_USED), TopicLayout.MAX_GROUPS);
    for (int entry = 0; entry < entries; entry++) {
      long generation = getVolatile(generationAt(entry));
      if (generation != 0) {
        used = Math.max(used, behindRow(entry, generation, tail));
      }
    }
    return used >= 0 ? used : behindRow(TopicLayout.RETENTION_ROW, 0, tail); // KEPT
  }

  private int behindRow(int row, long generation, long tail) {
    long cursor = getVolatile(cursorAt(row, ring));
    if (areInOrder(cursor, tail, capacity)) {
      return bytesIn(tail) - bytesIn(cursor);
    }
    return cursor == generation && canStart(cursor) ? UNSTARTED : CORRUPT;
  }

  /** Any other cursor is corrupt, and a wait for it to be started would never end. */
  private boolean canStart(long cursor) {
    return TopicLayout.isUnstarted(cursor)
        && !TopicLayout.isUnstarted(getVolatile(cursorAt(TopicLayout.RETENTION_ROW, ring)));
  }

  private int behindHolds(long tail) {
    int used = 0;
    int slots = atMost(getVolatile(TopicLayout.SLOTS_USED), TopicLayout.MAX_SLOTS);
    for (int slot = 0; slot < slots; slot++) {
      long hold = getVolatile(holdAt(slot));
      int behind = bytesIn(tail) - bytesIn(hold);
      // A hold that is over a lap behind is stale, as its receiver's recheck will find.
      if (TopicLayout.ringHeld(hold) == ring && behind <= capacity && hasGroup(slot)) {
        used = Math.max(used, behind);
      }
    }
    return used;
  }

  private boolean hasGroup(int slot) {
    long generation = getVolatile(holdAt(slot) + TopicLayout.SLOT_GENERATION);
    return generation != 0
        && generation == getVolatile(generationAt(TopicLayout.entryIn(generation)));
  }
}
