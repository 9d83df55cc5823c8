package io.tandem.internal.topic;

import static io.tandem.internal.records.RecordLayout.areInOrder;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.moved;
import static io.tandem.internal.records.RecordLayout.nearestCount;
import static io.tandem.internal.topic.TopicLayout.MAX_BATCH;
import static io.tandem.internal.topic.TopicLayout.MAX_HELD;
import static io.tandem.internal.topic.TopicLayout.holdOf;
import static io.tandem.internal.topic.TopicLayout.tailAt;

import io.tandem.internal.jni.NativeTopics;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.DeadLetters;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.records.RecordReader;
import io.tandem.internal.records.Records;
import io.tandem.ipc.BatchHandler;
import io.tandem.ipc.InPlaceHandler;
import org.jspecify.annotations.Nullable;

/** A receiver in a group. It takes each batch with one CAS, as {@code topic/take.c} does. */
public final class GroupReader extends RecordReader {
  private static final long LIVENESS_CHECK_PERIOD_NANOS = 100_000_000;
  private static final int SHORT_MESSAGE = 32;

  private final Rings rings = new Rings(handle);
  private final @Nullable Records[] views = new Records[TopicLayout.MAX_RINGS];
  private final DeliveryCounts deliveryCounts;
  private final long[] state = Rings.stateOf(handle);
  private final int firstCursor =
      TopicLayout.cursorAt(TopicLayout.entryIn(state[NativeTopics.GENERATION]), 0);

  // As of the last liveness check.
  private long changes;
  private int ringCount;
  private int holdWord;
  private boolean hasContenders;
  private boolean mustCheckLiveness = true;
  private long nextLivenessCheck;

  /** The ring to poll next, in round-robin order. */
  private int nextRing;

  /** The rings that this drain has yet to poll. */
  private int unvisited;

  /** Where this receiver's last batch ended, and the tail that it had read there. */
  private int lastRing;

  private long lastEnd;
  private long lastTail;

  /** The ring of the batch that is being delivered. */
  private int ringInHand;

  public GroupReader(QueueHandle handle, @Nullable DeadLetters deadLetters) {
    super(handle, TopicLayout.FIRST_RING);
    deliveryCounts = new DeliveryCounts(handle, deadLetters != null ? deadLetters.attempts() : 0);
  }

  @Override
  public int attempt() {
    return deliveryCounts.attempt;
  }

  @Override
  public int sender() {
    return ringInHand;
  }

  @Override
  protected int senderOfBatch() {
    return ringInHand;
  }

  /** A held message is less than a lap from its ring's checkpoint. */
  @Override
  public long sequenceOf(long header) {
    return nearestCount(
        getAcquire(tailAt(ringInHand) + TopicLayout.SENT_BY_CHECKPOINT), messagesIn(header));
  }

  @Override
  protected boolean mayHaveMessage(int limit) {
    unvisited = ringCount;
    if (getAcquire(TopicLayout.CHANGES) != changes
        || (hasContenders && System.nanoTime() - nextLivenessCheck >= 0)) {
      mustCheckLiveness = true;
    }
    if (mustCheckLiveness) {
      return true;
    }
    // The next message is likely there, and its cache misses can overlap with the tail's.
    Records last = views[lastRing];
    if (last != null) {
      fetched += last.wordAt(bytesIn(lastEnd)) + last.wordAt(bytesIn(lastEnd) + SHORT_MESSAGE);
    }
    return findBusyRing(limit);
  }

  /**
   * Finds a ring that has messages, and leaves it in {@link #nextRing}. An idle ring costs two
   * plain loads.
   */
  private boolean findBusyRing(int limit) {
    int ring = nextRing;
    for (int left = unvisited; left > 0; left--) {
      long cursor = getPlain(cursorOf(ring));
      if (knowsOfBatch(ring, cursor, limit) || cursor != getPlain(tailAt(ring))) {
        nextRing = ring;
        unvisited = left;
        return true;
      }
      ring = ringAfter(ring);
    }
    return false;
  }

  private int ringAfter(int ring) {
    return ring + 1 < ringCount ? ring + 1 : 0;
  }

  private int cursorOf(int ring) {
    return firstCursor + ring * Long.BYTES;
  }

  /**
   * Returns whether the last tail that was read covers this many messages. If so, the tail need not
   * be read again, which would take its cache line from the sender.
   */
  private boolean knowsOfBatch(int ring, long cursor, int messages) {
    return ring == lastRing
        && cursor == lastEnd
        && messagesIn(lastTail) - messagesIn(cursor) >= messages;
  }

  @Override
  protected int deliver(InPlaceHandler handler, int limit) {
    int handled = mustCheckLiveness ? drainOrphans(handler, limit) : drainNextRing(handler, limit);
    while (unvisited > 0 && wantsMore(handled, limit) && findBusyRing(limit - handled)) {
      handled += drainNextRing(handler, limit - handled);
    }
    return handled;
  }

  /** It stops at a batch that is not full, rather than chase the sender. */
  private int drainNextRing(InPlaceHandler handler, int limit) {
    int ring = nextRing;
    nextRing = ringAfter(ring);
    unvisited--;
    int longest = isRelay() ? MAX_HELD : MAX_BATCH;
    int handled = drainBatch(ring, Math.min(limit, longest), handler);
    for (int count = handled; count == longest && wantsMore(handled, limit); handled += count) {
      count = drainBatch(ring, Math.min(limit - handled, longest), handler);
    }
    return handled;
  }

  private int drainBatch(int ring, int most, InPlaceHandler handler) {
    Records records = viewsOf(ring);
    while (true) {
      long cursor = getAcquire(cursorOf(ring));
      // Acquire, for TAIL_LAST.
      long tail = knowsOfBatch(ring, cursor, most) ? lastTail : getAcquire(tailAt(ring));
      if (tail == cursor) {
        return 0;
      }
      int count = Math.min(messagesIn(tail) - messagesIn(cursor), most);
      boolean isTaken = false;
      try {
        isTaken = tryToTake(ring, records, cursor, tail, count);
      } finally {
        if (!isTaken) {
          forgetSkip();
          shrinkHold(ring, 0);
        }
      }
      if (isTaken) {
        return deliverHeld(ring, records, cursor, count, count, handler);
      }
    }
  }

  /** Returns false if a contender took the messages first. */
  private boolean tryToTake(int ring, Records records, long cursor, long tail, int count) {
    setVolatile(holdWord, holdOf(ring, cursor, 0));
    if (getVolatile(cursorOf(ring)) != cursor) { // HELD
      return false;
    }
    if (count <= 0 || !areInOrder(cursor, tail, capacity)) {
      throw handle.failure(Status.BAD_FILE);
    }
    boolean takesAll = count == messagesIn(tail) - messagesIn(cursor);
    long end = takesAll ? tail : skip(records, cursor, count);
    lastRing = ring;
    lastEnd = end;
    lastTail = tail;
    setRelease(holdWord, holdOf(ring, cursor, count)); // COVERED
    return compareAndSet(cursorOf(ring), cursor, end);
  }

  private int deliverHeld(
      int ring, Records records, long from, int held, int most, InPlaceHandler handler) {
    acknowledged = from;
    ringInHand = ring;
    int end = messagesIn(from) + held;
    try {
      if (isPoll(handler)) {
        return handOver(records, from, most, handler, NO_WORD);
      }
      // Only an orphan is delivered while a liveness check is due.
      return mustCheckLiveness || deliveryCounts.hasDeadLetters() || batchHandler() != null
          ? handOverTracked(ring, records, end, most, handler)
          : handOverFresh(records, most, handler);
    } finally {
      if (holdRest(ring, end)) {
        mustCheckLiveness = true;
        NativeTopics.returnBatch(handle.address, state);
      }
    }
  }

  /**
   * Delivers messages that have never failed. An in-place delivery is recorded only if its handler
   * throws, because a store for each message costs the fastest streams a tenth of their rate or
   * more.
   */
  private int handOverFresh(Records records, int count, InPlaceHandler handler) {
    try {
      long from = acknowledged;
      int handled;
      if (isInPlace(handler)) {
        handled = handOver(records, from, count, handler, NO_WORD);
      } else {
        deliveryCounts.noteInHand(from);
        handled = handOver(records, from, count, handler, deliveryCounts.inHandWord());
        deliveryCounts.noteNothingInHand();
      }
      records.takeOverLines(from, acknowledged, lastTail); // while the hold keeps the sender out
      return handled;
    } catch (Throwable failure) {
      deliveryCounts.noteInHand(acknowledged);
      throw failure;
    }
  }

  /**
   * Counts each delivery before it is made, for TRIED. The hold ends at the sequence {@code end}.
   */
  private int handOverTracked(
      int ring, Records records, int end, int most, InPlaceHandler handler) {
    forgetSkip();
    // With dead letters, returned messages go one at a time, to identify the one that fails.
    boolean keepsBatch = !(mustCheckLiveness && deliveryCounts.hasDeadLetters());
    int handled = 0;
    while (messagesIn(acknowledged) != end && wantsMore(handled, most)) {
      if (deliveryCounts.isDeadLetter(acknowledged)) {
        handle.check(moveFirst(records));
      } else {
        int count = keepsBatch ? Math.min(most - handled, end - messagesIn(acknowledged)) : 1;
        handled += tryNext(records, end, count, handler);
      }
      holdRest(ring, end);
      deliveryCounts.clearCount();
    }
    return handled;
  }

  /** Delivers {@code count} messages to a batch handler, or one message to any other handler. */
  private int tryNext(Records records, int end, int count, InPlaceHandler handler) {
    BatchHandler batchHandler = batchHandler();
    try {
      if (batchHandler != null) {
        return handOverTo(
            deliveryCounts.track(batchHandler, acknowledged), records, acknowledged, count);
      }
      deliveryCounts.begin(messagesIn(acknowledged));
      return handOver(records, acknowledged, 1, handler, NO_WORD);
    } catch (Throwable failure) {
      holdRest(ringInHand, end); // a relay may have acknowledged some
      int status = deliveryCounts.isDeadLetter(acknowledged) ? moveFirst(records) : Status.OK;
      if (status != Status.OK) {
        failure.addSuppressed(handle.failure(status));
      }
      throw failure;
    } finally {
      deliveryCounts.leaveHandler();
    }
  }

  /** Acknowledges the hold's first message by sending it to the dead letters. Returns a status. */
  private int moveFirst(Records records) {
    int status = NativeTopics.postFirstHeld(handle.address);
    if (status == Status.OK) {
      acknowledged = skip(records, acknowledged, 1);
      forgetSkip();
      mustCheckLiveness = true; // which clears the message's count
    }
    return status;
  }

  /** Removes the acknowledged messages from the hold, and returns whether any are left. */
  private boolean holdRest(int ring, int end) {
    int left = end - messagesIn(acknowledged);
    shrinkHold(ring, left > 0 ? holdOf(ring, acknowledged, left) : 0);
    return left > 0;
  }

  /** Release, for HANDLED_FIRST: the batch has been read before a sender can overwrite it. */
  private void shrinkHold(int ring, long hold) {
    publish(holdWord, hold, TopicLayout.roomEventCountAt(ring));
  }

  private int drainOrphans(InPlaceHandler handler, int limit) {
    int handled = 0;
    while (mustCheckLiveness && wantsMore(handled, limit)) {
      checkLiveness();
      long hold = getAcquire(holdWord);
      if (hold != 0) {
        int ring = TopicLayout.ringHeld(hold);
        int held = TopicLayout.messagesHeld(hold);
        if (ring < 0 || ring >= ringCount || held == 0) {
          throw handle.failure(Status.BAD_FILE);
        }
        Records records = viewsOf(ring);
        // By HELD the header is intact, and it supplies the count that the hold has no room for.
        long from = moved(0, messagesIn(records.wordAt(bytesIn(hold))), bytesIn(hold));
        handled += deliverHeld(ring, records, from, held, Math.min(held, limit - handled), handler);
      }
    }
    return handled;
  }

  private void checkLiveness() {
    changes = getAcquire(TopicLayout.CHANGES); // first, so that no later change is missed
    handle.check(NativeTopics.checkLiveness(handle.address, state));
    ringCount = TopicLayout.atMost(getAcquire(TopicLayout.RINGS_USED), TopicLayout.MAX_RINGS);
    unvisited = ringCount;
    holdWord = TopicLayout.holdAt((int) state[NativeTopics.OWN_INDEX]);
    deliveryCounts.slot = holdWord;
    hasContenders = state[NativeTopics.HAS_CONTENDERS] != 0;
    mustCheckLiveness = state[NativeTopics.MUST_CHECK_LIVENESS] != 0;
    nextLivenessCheck = System.nanoTime() + LIVENESS_CHECK_PERIOD_NANOS;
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
