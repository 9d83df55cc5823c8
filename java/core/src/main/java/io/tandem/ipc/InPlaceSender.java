package io.tandem.ipc;

import io.tandem.internal.records.Lease;
import io.tandem.internal.records.RecordWriter;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A sender that lets messages be written in the queue's own memory, with no copy.
 *
 * <pre>{@code
 * Message message = out.claim(16);
 * if (message != null) {
 *   message.putLong(0, instrument).putDouble(8, price);
 *   out.commit();
 * }
 * }</pre>
 *
 * <p>Claimed bytes hold whatever was there before. A claim belongs to the thread that made it,
 * which must commit or abort it, even after an exception. Until then, a send or a claim by that
 * thread throws {@link IllegalStateException}, and one by another thread waits for its turn. A call
 * that is not meant to wait throws that exception after 2 seconds. The claim of a thread that has
 * ended is aborted.
 */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public abstract sealed class InPlaceSender implements MessageSender
    permits RingSender, TopicSender {
  private final RecordWriter writer;

  /** Is changed only in a turn. A thread that finds a stale lease is passed on to the writer. */
  private Lease lease;

  InPlaceSender(RecordWriter writer) {
    this.writer = writer;
    lease = writer.leaseTo(granted -> lease = granted);
  }

  @Override
  public final boolean offer(byte[] message) {
    return lease.send(message);
  }

  @Override
  public final boolean offer(ByteBuffer message) {
    return lease.send(message);
  }

  @Override
  public final boolean offer(byte[] message, Duration timeout) throws InterruptedException {
    return lease.send(message, timeout);
  }

  @Override
  public final boolean offer(ByteBuffer message, Duration timeout) throws InterruptedException {
    return lease.send(message, timeout);
  }

  /** Claims room for a message, and returns a view for writing it, or null if there is no room. */
  public final @Nullable Message claim(int length) {
    return lease.claim(length);
  }

  /** As {@link #claim(int)}, but it returns null only if no room appears in time. */
  public final @Nullable Message claim(int length, Duration timeout) throws InterruptedException {
    return lease.claim(length, timeout);
  }

  /**
   * Sends all the claimed bytes.
   *
   * @throws IllegalStateException if this thread has no open claim
   */
  public final void commit() {
    if (!lease.tryCommit()) {
      claimant().lease.commit();
    }
  }

  /**
   * Sends the first {@code length} of the claimed bytes.
   *
   * @throws IllegalArgumentException if that many were not claimed
   * @throws IllegalStateException if this thread has no open claim
   */
  public final void commit(int length) {
    (lease.hasOwnClaim() ? this : claimant()).lease.commit(length);
  }

  /** Drops this thread's open claim, if it has one. No receiver ever sees it. */
  public final void abort() {
    claimant().lease.abort();
  }

  /** The view of this sender on which this thread has a claim, or else this one. */
  InPlaceSender claimant() {
    return this;
  }

  final boolean hasOwnClaim() {
    return lease.hasOwnClaim() || writer.hasOwnClaim();
  }

  /**
   * Calls the writer to fill in as many of {@code count} messages as there is room for, and then
   * sends them together. If the writer throws, none is sent. If the process is killed, a topic gets
   * all of them or none, and a ring may get the first few.
   *
   * @param length the length of each message
   * @return how many were sent, which is never more than the ring holds at once
   * @throws IllegalArgumentException if the count is negative
   */
  public final int offerInPlace(int count, int length, InPlaceWriter writer) {
    return this.writer.offerInPlace(count, length, writer);
  }

  @Override
  public final int maxMessageLength() {
    return writer.handle.maxLength;
  }

  @Override
  public final long capacity() {
    return writer.handle.capacity;
  }

  @Override
  public final QueueStats stats() {
    return writer.handle.stats();
  }

  @Override
  public final boolean isRemoved() {
    return writer.handle.isRemoved();
  }

  @Override
  public void close() {
    writer.close();
  }
}
