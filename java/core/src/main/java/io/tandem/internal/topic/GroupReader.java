package io.tandem.internal.topic;

import static io.tandem.internal.records.RecordLayout.areInOrder;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.nearestCount;
import static io.tandem.internal.topic.TopicLayout.BARRIERS;
import static io.tandem.internal.topic.TopicLayout.BARRIERS_PASSED;
import static io.tandem.internal.topic.TopicLayout.DISCARD_TO;
import static io.tandem.internal.topic.TopicLayout.FAILURES;
import static io.tandem.internal.topic.TopicLayout.IN_HAND;
import static io.tandem.internal.topic.TopicLayout.MAX_RINGS;
import static io.tandem.internal.topic.TopicLayout.POLLED;
import static io.tandem.internal.topic.TopicLayout.REACH;
import static io.tandem.internal.topic.TopicLayout.RECORDED;
import static io.tandem.internal.topic.TopicLayout.TOGETHER;
import static io.tandem.internal.topic.TopicLayout.UNRECORDED;
import static io.tandem.internal.topic.TopicLayout.cursorAt;
import static io.tandem.internal.topic.TopicLayout.ownerAt;
import static io.tandem.internal.topic.TopicLayout.tailAt;

import io.tandem.internal.jni.NativeTopics;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.DeadLetters;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.queue.Settings;
import io.tandem.internal.records.RecordReader;
import io.tandem.internal.records.Records;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.ipc.InPlaceHandler;
import org.jspecify.annotations.Nullable;

/**
 * A receiver in a group. It acquires and releases a batch by itself only if nothing has failed and
 * nothing is in the way. Every other case is for {@code topic/batch.c}.
 */
public final class GroupReader extends RecordReader {
  private static final int SHORT_MESSAGE = 32;

  private final Rings rings = new Rings(handle);
  private final @Nullable Records[] views = new Records[MAX_RINGS];
  private final int entry;
  private final int slot;
  private final int batchWord;
  private final long missed;
  private final long partitionsRead;
  private final boolean hasDeadLetters;

  /** The lock of each ring, or 0 if this receiver skips the ring's partition. */
  private final int[] locks = new int[MAX_RINGS];

  private int ringCount;

  /** A round polls each ring once, in rotation. */
  private int nextRing;

  private int unvisited;

  /** Whether this round has left any message that it saw. */
  private boolean hasMore;

  /** Where this receiver's last batch ended, and the tail and reach that it had read there. */
  private int lastRing;

  private long lastEnd;
  private long lastTail;
  private long lastReach;

  /** That word of the batch in hand, or 0. */
  private long failures;

  public GroupReader(QueueHandle handle, Settings settings) {
    super(handle, TopicLayout.FIRST_RING);
    long[] state = Rings.stateOf(handle);
    entry = (int) state[NativeTopics.ENTRY];
    slot = (int) state[NativeTopics.OWN_INDEX];
    batchWord = TopicLayout.batchAt(slot);
    missed = state[NativeTopics.MISSED];
    partitionsRead = settings.partitionsRead() != 0 ? settings.partitionsRead() : -1;
    hasDeadLetters = settings.deadLetters() != null;
  }

  @Override
  public long missed() {
    return missed;
  }

  /** A batch that has failed before is recorded. At its end, its last message counts. */
  @Override
  public int attempt() {
    int inHand = messagesIn(getPlain(batchWord + IN_HAND));
    return attemptAt(inHand == (int) getPlain(batchWord) ? inHand - 1 : inHand);
  }

  @Override
  public int attemptOf(long header) {
    return attemptAt(messagesIn(header));
  }

  private int attemptAt(int sequence) {
    return DeadLetters.attemptAfter(TopicLayout.failuresIn(failures, sequence));
  }

  @Override
  public int sender() {
    return lastRing;
  }

  @Override
  protected int senderOfBatch() {
    return lastRing;
  }

  /** A message in hand is less than a lap from its ring's checkpoint. */
  @Override
  public long sequenceOf(long header) {
    return nearestCount(
        getAcquire(tailAt(lastRing) + TopicLayout.SENT_BY_CHECKPOINT), messagesIn(header));
  }

  @Override
  protected boolean mayHaveMessage(int limit) {
    // The next message is likely there, and its cache misses can overlap with the tail's.
    Records last = views[lastRing];
    if (last != null) {
      fetched += last.wordAt(bytesIn(lastEnd)) + last.wordAt(bytesIn(lastEnd) + SHORT_MESSAGE);
    }
    beginRound();
    return findReadyRing(limit);
  }

  private void beginRound() {
    long used = getAcquire(TopicLayout.RINGS_USED);
    if (used != ringCount) {
      addRings(used >= 0 && used < MAX_RINGS ? (int) used : MAX_RINGS);
    }
    unvisited = ringCount;
    hasMore = false;
  }

  private void addRings(int count) {
    for (; ringCount < count; ringCount++) {
      int partition = ringCount % handle.partitions;
      int lock = ownerAt(entry, handle.partitions > 1 ? partition : ringCount);
      locks[ringCount] = (partitionsRead >>> partition & 1) != 0 ? lock : 0;
    }
  }

  /** Leaves the ring in {@link #nextRing}. An idle ring costs a few plain loads. */
  private boolean findReadyRing(int limit) {
    for (; unvisited > 0; passRing()) {
      int ring = nextRing;
      long cursor = getPlain(cursorAt(entry, ring));
      if (locks[ring] != 0
          && (knowsOfBatch(ring, cursor, limit) || cursor != getPlain(tailAt(ring)))) {
        if ((getPlain(locks[ring]) == 0 && hasPassedBarriers(ring))
            || NativeTopics.canAcquire(handle.address, ring)) {
          return true;
        }
        hasMore = true;
      }
    }
    return false;
  }

  private void passRing() {
    nextRing = nextRing + 1 < ringCount ? nextRing + 1 : 0;
    unvisited--;
  }

  private boolean hasPassedBarriers(int ring) {
    return getPlain(tailAt(ring) + BARRIERS) == getPlain(ownerAt(entry, ring) + BARRIERS_PASSED);
  }

  /**
   * Returns whether the last tail that was read covers this many messages. If so, the tail need not
   * be read again, which would take its cache line from the sender. A cursor's counts wrap, but the
   * reach does not.
   */
  private boolean knowsOfBatch(int ring, long cursor, int messages) {
    return ring == lastRing
        && cursor == lastEnd
        && messagesIn(lastTail) - messagesIn(cursor) >= messages
        && getPlain(tailAt(ring) + REACH) - lastReach <= Integer.MAX_VALUE;
  }

  /** It ends with a round that has caught up, rather than chase the senders. */
  @Override
  protected int deliver(InPlaceHandler handler, int limit) {
    int longest = isRelay() ? TopicLayout.MAX_RELAY_BATCH : TopicLayout.MAX_BATCH;
    int handled = 0;
    int beforeRound = 0;
    while (true) {
      int ring = nextRing;
      passRing();
      handled += drainBatch(ring, Math.min(limit - handled, longest), handler);
      if (!wantsMore(handled, limit)) {
        return handled;
      }
      while (!findReadyRing(limit - handled)) {
        if (!hasMore || handled == beforeRound) {
          return handled;
        }
        beforeRound = handled;
        beginRound();
      }
    }
  }

  /**
   * An in-place delivery is not recorded, because a store for each message costs the fastest
   * streams a tenth of their rate or more.
   */
  private int modeOf(InPlaceHandler handler) {
    if (isPoll(handler)) {
      return POLLED;
    }
    return isInPlace(handler) ? UNRECORDED : takesBatches() ? TOGETHER : RECORDED;
  }

  private int drainBatch(int ring, int most, InPlaceHandler handler) {
    Records records = viewsOf(ring);
    int mode = modeOf(handler);
    int count = hasDeadLetters ? 0 : tryToAcquire(ring, most, mode);
    boolean isFresh = count > 0;
    if (!isFresh) {
      int planned = NativeTopics.acquire(handle.address, ring, most, mode);
      if (planned < 0) {
        hasMore = true;
        handle.check(planned == -Status.EMPTY ? Status.OK : -planned);
        return 0;
      }
      mode = planned >>> 16;
      count = (char) planned;
      failures = mode == POLLED ? 0 : getPlain(ownerAt(entry, ring) + FAILURES);
      readBacklog(ring, most);
    }
    long from = acknowledged;
    int handled;
    try {
      int word = mode == RECORDED || mode == TOGETHER ? batchWord + IN_HAND : NO_WORD;
      handled = handOver(records, from, count, handler, word);
      records.takeOverLines(from, acknowledged, lastTail); // while the cursor keeps the sender out
    } catch (Throwable failure) {
      int status = releaseInC(ring, mode != POLLED);
      if (status != Status.OK) {
        failure.addSuppressed(handle.failure(status));
      }
      throw failure;
    }
    lastEnd = acknowledged;
    hasMore |= acknowledged != lastTail;
    if (isFresh && getPlain(ownerAt(entry, ring) + DISCARD_TO) == 0) {
      release(ring);
    } else {
      releaseInC(ring, false);
    }
    return handled;
  }

  /** Returns how many messages it has acquired. If none, it may still have the lock. */
  private int tryToAcquire(int ring, int most, int mode) {
    int state = ownerAt(entry, ring);
    if (!compareAndSet(locks[ring], 0, slot + 1L) // LOCKED
        || (getAcquire(state + DISCARD_TO) | getPlain(state + FAILURES)) != 0) { // DISCARDED
      return 0;
    }
    int count = readBacklog(ring, most);
    if (!areInOrder(acknowledged, lastTail, capacity) || !hasPassedBarriers(ring)) {
      return 0;
    }
    if (mode != POLLED && count > 0) {
      setPlain(batchWord + IN_HAND, acknowledged);
      long batch = TopicLayout.batchWord(mode, ring, messagesIn(acknowledged) + count);
      setRelease(batchWord, batch); // TRIED
    }
    return count;
  }

  /** Sets {@link #acknowledged} to the cursor, and returns how many messages a batch can have. */
  private int readBacklog(int ring, int most) {
    long cursor = getAcquire(cursorAt(entry, ring));
    if (!knowsOfBatch(ring, cursor, most)) {
      lastReach = getPlain(tailAt(ring) + REACH);
      lastTail = getAcquire(tailAt(ring)); // for TAIL_LAST, and for the count of barriers
      lastRing = ring;
      lastEnd = cursor;
    }
    acknowledged = cursor;
    return Math.min(messagesIn(lastTail) - messagesIn(cursor), most);
  }

  /** The stores release, for HANDLED_FIRST and for LOCKED. */
  private void release(int ring) {
    setRelease(cursorAt(entry, ring), acknowledged);
    setRelease(batchWord, 0);
    publish(locks[ring], 0, tailAt(ring) + TopicLayout.ROOM_EVENT_COUNT);
    if (hasWaiters(TopicLayout.groupEventCountAt(entry))
        || (handle.partitions > 1 && hasWaiters(TopicLayout.WATCHERS_EVENT_COUNT))) {
      NativeTopics.wakeContenders(handle.address);
    }
  }

  private boolean hasWaiters(int eventCount) {
    return (getPlainInt(eventCount) & EventCountLayout.REGISTERED) != 0;
  }

  private int releaseInC(int ring, boolean hasFailed) {
    failures = 0;
    return NativeTopics.release(handle.address, ring, acknowledged, hasFailed);
  }

  private Records viewsOf(int ring) {
    Records found = views[ring];
    if (found == null) {
      found = new Records(rings.regionOf(ring), this);
      views[ring] = found;
    }
    return found;
  }
}
