package io.tandem.ipc;

import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A sender that lets messages be written in the queue's own memory, with no copy.
 *
 * <pre>{@code
 * int at = out.claimInPlace(16);
 * if (at >= 0) {
 *   out.buffer().putLong(at, instrument).putDouble(at + 8, price);
 *   out.commit();
 * }
 * }</pre>
 *
 * <p>It is for one thread at a time. While a claim is open, sending or claiming throws {@link
 * IllegalStateException}. Claimed bytes hold whatever was there before.
 */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public sealed interface InPlaceSender extends MessageSender permits RingSender, TopicSender {
  /**
   * Returns a view of this sender's whole ring, in the machine's byte order, as C structs and SBE
   * expect. It is always the same object. Use its absolute methods, and write only to bytes that
   * are claimed: the rest are other messages.
   */
  ByteBuffer buffer();

  /**
   * Claims room for a message, to be written in {@link #buffer} and then committed or aborted.
   *
   * @return the index of the message's first byte, which is a multiple of 8, or -1 if there is no
   *     room
   */
  int claimInPlace(int length);

  /** As {@link #claimInPlace(int)}, but it returns -1 only if no room appears in time. */
  int claimInPlace(int length, Duration timeout) throws InterruptedException;

  /**
   * As {@link #claimInPlace(int)}, for code that reads a buffer's position.
   *
   * @return a reused, big-endian buffer with the message's bytes between its position and its
   *     limit, or null if there is no room
   */
  @Nullable ByteBuffer claim(int length);

  /** As {@link #claim(int)}, but it returns null only if no room appears in time. */
  @Nullable ByteBuffer claim(int length, Duration timeout) throws InterruptedException;

  /**
   * Sends all the claimed bytes.
   *
   * @throws IllegalStateException if no claim is open
   */
  void commit();

  /**
   * Sends the first {@code length} of the claimed bytes.
   *
   * @throws IllegalArgumentException if that many were not claimed
   * @throws IllegalStateException if no claim is open
   */
  void commit(int length);

  /** Drops the open claim, if there is one. No receiver ever sees it. */
  void abort();

  /**
   * Calls the writer to fill in as many of {@code count} messages as there is room for, and then
   * sends them together. If the writer throws, none is sent. If the process is killed, a topic gets
   * all of them or none, and a ring may get the first few.
   *
   * @param length the length of each message
   * @return how many were sent, which is never more than the ring holds at once
   * @throws IllegalArgumentException if the count is negative
   */
  int offerInPlace(int count, int length, InPlaceWriter writer);
}
