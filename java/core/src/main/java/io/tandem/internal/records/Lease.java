package io.tandem.internal.records;

import static io.tandem.internal.memory.RawMemory.bounded;
import static io.tandem.internal.queue.CallFlag.IDLE;
import static io.tandem.internal.queue.CallFlag.IN_CLAIM;
import static io.tandem.internal.queue.CallFlag.IN_LIBRARY;
import static io.tandem.internal.records.RecordLayout.HEADER_BYTES;
import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static io.tandem.internal.records.RecordLayout.headerAt;

import io.tandem.internal.memory.RawMemory;
import io.tandem.internal.memory.Region;
import io.tandem.internal.messages.ClaimedMessage;
import io.tandem.internal.messages.Copies;
import io.tandem.internal.messages.Messages;
import io.tandem.internal.queue.CallFlag;
import io.tandem.internal.turns.Turn;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.internal.waiting.Timeouts;
import io.tandem.ipc.Message;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * An extent of plain room that a writer lends to the thread that has its bias, as a JVM lends each
 * thread a buffer to allocate from. That thread sends with no turn of the writer's, and whatever a
 * lease cannot do it passes to the writer.
 *
 * <p>A send's time grows with each instruction and each pointer that it follows, so all that it
 * needs is in this one object. The lease is the claim's view too: its offset is always that of the
 * next payload, and its length is the flag of SEEN.
 */
public final class Lease extends ClaimedMessage implements Turn.Deputy {
  /** In place of a length. */
  private static final int COPYING = ENDED - 1;

  private final @Nullable Thread owner;
  private final RecordWriter writer;
  private final Region head;
  private final Region eventCounts;
  private final long headersAddress;
  private final long tailAddress;
  private final long eventCountAddress;

  /** Plain, since SEEN orders it. A close sets it too. */
  private boolean isRevoked;

  /** The next header, but for its length. */
  private long header;

  /** The tail, less that header and the offset. It is the same throughout an extent. */
  private long toTail;

  /** A payload's offset and its length must add up to less than this. */
  private int limit;

  Lease(
      @Nullable Thread owner,
      RecordWriter writer,
      Region records,
      Region head,
      int tailWord,
      Region eventCounts) {
    super(records);
    this.owner = owner;
    this.writer = writer;
    this.head = head;
    this.eventCounts = eventCounts;
    headersAddress = records.address() - HEADER_BYTES;
    tailAddress = head.address() + tailWord;
    eventCountAddress = eventCounts.address() + EventCountLayout.MESSAGES;
  }

  /** The owner calls this in a turn. The next record is at {@code start}. */
  void grant(long cursor, int start, int plainLimit) {
    offset = start + HEADER_BYTES;
    header = headerAt(cursor, 0);
    toTail = cursor - header - offset;
    limit = plainLimit + HEADER_BYTES;
  }

  /** Any thread may call this in a turn. Returns the tail. */
  long recall() {
    end(); // the claim of a thread that has ended
    limit = 0;
    return header + offset + toTail;
  }

  @Override
  public void revoke() {
    isRevoked = true;
  }

  @Override
  public int state() {
    int flag = length;
    return flag == ENDED ? IDLE : flag == COPYING ? IN_LIBRARY : IN_CLAIM;
  }

  public @Nullable Message claim(int bytes) {
    ClaimedMessage view = this;
    if (!tryClaim(bytes) && (view = writer.claim(bytes)) == null) {
      return null;
    }
    view.resize(bytes); // no change, but the compiler then checks indexes against a constant
    return view;
  }

  public @Nullable Message claim(int bytes, Duration timeout) throws InterruptedException {
    long nanos = Timeouts.begin(timeout);
    return tryClaim(bytes) ? this : writer.claim(bytes, nanos);
  }

  private boolean tryClaim(int bytes) {
    return bytes >= 0 && tryEnter(bytes, bytes);
  }

  private boolean tryEnter(int flag, int bytes) {
    if (owner != Thread.currentThread() || length != ENDED) {
      return false;
    }
    length = flag;
    CallFlag.orderBeforeReads();
    if (isRevoked || bytes >= limit - offset) { // SEEN
      length = ENDED;
      return false;
    }
    return true;
  }

  /** Commits this thread's claim, if it is the lease's. */
  public boolean tryCommit() {
    int claimed = length;
    if (claimed < 0 || owner != Thread.currentThread()) {
      return false;
    }
    publish(claimed);
    return true;
  }

  public void commit() {
    if (!tryCommit()) {
      writer.commit(RecordWriter.WHOLE_CLAIM);
    }
  }

  public void commit(int bytes) {
    if (hasOwnClaim()) {
      publish(checkCommit(bytes, length));
    } else {
      writer.commit(checkCommit(bytes, writer.claimedLength()));
    }
  }

  private static int checkCommit(int bytes, int claimed) {
    if (bytes < 0 || bytes > claimed) {
      throw new IllegalArgumentException(
          "cannot commit " + bytes + " bytes of a claim of " + claimed);
    }
    return bytes;
  }

  public void abort() {
    if (hasOwnClaim()) {
      recallBuffers();
      leave();
    } else {
      writer.abort();
    }
  }

  public boolean hasOwnClaim() {
    return owner == Thread.currentThread() && length >= 0;
  }

  /** {@link Messages} says what a source is. */
  public boolean send(Object source) {
    return trySend(source) || writer.send(source);
  }

  public boolean send(Object source, Duration timeout) throws InterruptedException {
    long nanos = Timeouts.begin(timeout);
    return trySend(source) || writer.send(source, nanos);
  }

  private boolean trySend(Object source) {
    int bytes = Messages.lengthOf(source);
    if (!tryEnter(COPYING, bytes)) {
      return false;
    }
    try {
      if (source instanceof byte[] array) {
        Copies.fromArray(array, 0, region, offset, bytes);
      } else {
        Messages.copy(source, bytes, region.chunkAt(0), offset);
      }
    } catch (RuntimeException | Error e) { // such as from a buffer whose memory has been freed
      leave();
      throw e;
    }
    publish(bytes);
    Messages.consume(source);
    return true;
  }

  /** The fields are read first, since each fence has the compiler load them again. */
  private void publish(int bytes) {
    recallBuffers();
    long payload = Integer.toUnsignedLong(offset);
    long next = payload + ((Integer.toUnsignedLong(bytes) + HEADER_BYTES + 7) & ~7);
    long own = header + Integer.toUnsignedLong(bytes);
    long following = header + ONE_MESSAGE;
    long tail = following + next + toTail;
    long headers = bounded(headersAddress);
    header = following;
    offset = (int) next;
    RawMemory.putLong(region, headers + next, 0); // CLEARED, which a topic ignores
    VarHandle.releaseFence();
    RawMemory.putLong(region, headers + payload, own); // HEADER_LAST
    VarHandle.releaseFence();
    RawMemory.putLong(head, bounded(tailAddress), tail); // TAIL_LAST
    leave();
    VarHandle.acquireFence(); // HotSpot moves nothing across a fence, as RECHECK needs
    if ((RawMemory.getInt(eventCounts, bounded(eventCountAddress)) & EventCountLayout.REGISTERED)
            != 0
        || isRevoked) {
      writer.afterSending(1);
    }
  }

  /** Release, for the thread that takes the next turn. */
  private void leave() {
    VarHandle.releaseFence();
    length = ENDED;
  }
}
