package io.tandem.ipc;

import java.nio.ByteBuffer;

/**
 * A view of one message in a queue's memory, for writing or reading it with no copy.
 *
 * <pre>{@code
 * Message message = out.claim(16, Duration.ofSeconds(1));
 * message.putLong(0, instrument).putDouble(8, price);
 * out.commit();
 *
 * in.drainInPlace(tick -> total += tick.getDouble(8), 256);
 * }</pre>
 *
 * <p>Index 0 is the message's first byte, and a value may be at any index. An access that is not
 * wholly inside the message throws {@link IndexOutOfBoundsException}, and changes nothing. A
 * received message is read-only, and a write to it throws {@link java.nio.ReadOnlyBufferException}.
 *
 * <p>The plain accessors are big-endian, like the buffer of {@link MessageReceiver#drain}. Those
 * that end in {@code LE} are little-endian, as SBE is, and as C structs are on x86 and AArch64.
 *
 * <p>A queue reuses this object, so do not keep it or pass it to another thread. Once its message
 * is committed or aborted, or its handler or writer has returned, every method throws {@link
 * IllegalStateException} until the object shows another message.
 */
public abstract class Message {
  /** For the queues' own subclasses, and for a stand-in that tests a handler. */
  protected Message() {}

  /** Returns the length in bytes. */
  public abstract int length();

  /**
   * Returns the address of the first byte, which is a multiple of 8, for SBE and native code.
   * Nothing checks an access through it. Use it only within the message's length, for as long as
   * this view is valid, and never to write to a received message.
   */
  public abstract long address();

  /**
   * Returns a received message's delivery count, which is 1 for a first delivery. {@link
   * Fifo#attempt} and {@link TopicReceiver#attempt} say what is counted. A ring counts only the
   * exceptions that its open receiver has seen.
   *
   * @throws UnsupportedOperationException if the message is being sent
   */
  public abstract int attempt();

  /**
   * Returns the {@linkplain QueueStats.Sender#ring ring} of the sender of a topic's message, or -1
   * for a message from a FIFO or a ring. A later sender may reuse a closed sender's ring.
   *
   * @throws UnsupportedOperationException if the message is being sent
   */
  public abstract int sender();

  /**
   * Returns how many messages came before this one in the ring of its {@link #sender}, or -1 for a
   * message from a FIFO or a ring. The two identify a topic's message, even when it is redelivered.
   *
   * @throws UnsupportedOperationException if the message is being sent
   */
  public abstract long sequence();

  /** Reads a byte. */
  public abstract byte getByte(int index);

  /** Writes a byte. */
  public abstract Message putByte(int index, byte value);

  /** Reads a byte, and returns whether it is other than 0. */
  public final boolean getBoolean(int index) {
    return getByte(index) != 0;
  }

  /** Writes a byte of 1 or 0. */
  public final Message putBoolean(int index, boolean value) {
    return putByte(index, value ? (byte) 1 : 0);
  }

  /** Reads a big-endian short. */
  public final short getShort(int index) {
    return Short.reverseBytes(getShortLE(index));
  }

  /** Writes a big-endian short. */
  public final Message putShort(int index, short value) {
    return putShortLE(index, Short.reverseBytes(value));
  }

  /** Reads a little-endian short. */
  public abstract short getShortLE(int index);

  /** Writes a little-endian short. */
  public abstract Message putShortLE(int index, short value);

  /** Reads a big-endian int. */
  public final int getInt(int index) {
    return Integer.reverseBytes(getIntLE(index));
  }

  /** Writes a big-endian int. */
  public final Message putInt(int index, int value) {
    return putIntLE(index, Integer.reverseBytes(value));
  }

  /** Reads a little-endian int. */
  public abstract int getIntLE(int index);

  /** Writes a little-endian int. */
  public abstract Message putIntLE(int index, int value);

  /** Reads a big-endian long. */
  public final long getLong(int index) {
    return Long.reverseBytes(getLongLE(index));
  }

  /** Writes a big-endian long. */
  public final Message putLong(int index, long value) {
    return putLongLE(index, Long.reverseBytes(value));
  }

  /** Reads a little-endian long. */
  public abstract long getLongLE(int index);

  /** Writes a little-endian long. */
  public abstract Message putLongLE(int index, long value);

  /** Reads a big-endian char. */
  public final char getChar(int index) {
    return (char) getShort(index);
  }

  /** Writes a big-endian char. */
  public final Message putChar(int index, char value) {
    return putShort(index, (short) value);
  }

  /** Reads a little-endian char. */
  public final char getCharLE(int index) {
    return (char) getShortLE(index);
  }

  /** Writes a little-endian char. */
  public final Message putCharLE(int index, char value) {
    return putShortLE(index, (short) value);
  }

  /** Reads a big-endian float. */
  public final float getFloat(int index) {
    return Float.intBitsToFloat(getInt(index));
  }

  /** Writes a big-endian float. */
  public final Message putFloat(int index, float value) {
    return putInt(index, Float.floatToRawIntBits(value));
  }

  /** Reads a little-endian float. */
  public final float getFloatLE(int index) {
    return Float.intBitsToFloat(getIntLE(index));
  }

  /** Writes a little-endian float. */
  public final Message putFloatLE(int index, float value) {
    return putIntLE(index, Float.floatToRawIntBits(value));
  }

  /** Reads a big-endian double. */
  public final double getDouble(int index) {
    return Double.longBitsToDouble(getLong(index));
  }

  /** Writes a big-endian double. */
  public final Message putDouble(int index, double value) {
    return putLong(index, Double.doubleToRawLongBits(value));
  }

  /** Reads a little-endian double. */
  public final double getDoubleLE(int index) {
    return Double.longBitsToDouble(getLongLE(index));
  }

  /** Writes a little-endian double. */
  public final Message putDoubleLE(int index, double value) {
    return putLongLE(index, Double.doubleToRawLongBits(value));
  }

  /** Fills the array with the bytes from an index on. */
  public final void getBytes(int index, byte[] target) {
    getBytes(index, target, 0, target.length);
  }

  /** Copies {@code count} bytes from an index on, to the array at {@code offset}. */
  public abstract void getBytes(int index, byte[] target, int offset, int count);

  /** Fills the buffer from its position to its limit, and moves its position to the limit. */
  public abstract void getBytes(int index, ByteBuffer target);

  /** Writes the whole array at an index. */
  public final Message putBytes(int index, byte[] source) {
    return putBytes(index, source, 0, source.length);
  }

  /** Writes at an index the {@code count} bytes that the array has at {@code offset}. */
  public abstract Message putBytes(int index, byte[] source, int offset, int count);

  /** Writes the buffer's remaining bytes at an index, and moves its position to the limit. */
  public abstract Message putBytes(int index, ByteBuffer source);

  /** Returns a copy of the message, which the caller may keep. */
  public final byte[] toByteArray() {
    byte[] copy = new byte[length()];
    getBytes(0, copy);
    return copy;
  }

  /**
   * Reads {@code count} bytes as text.
   *
   * @throws IllegalArgumentException if they are not UTF-8
   */
  public abstract String getUtf8(int index, int count);

  /**
   * Writes text as UTF-8, with no length and no terminator, and returns how many bytes that took.
   *
   * @throws IllegalArgumentException if the text has half of a surrogate pair
   */
  public abstract int putUtf8(int index, String text);

  /**
   * Returns a new big-endian buffer over exactly this message, which is read-only if the message
   * was received. Its limit becomes 0 when this view ends. Do not use it after that, nor any slice
   * or duplicate of it, because its bytes then belong to other messages.
   */
  public abstract ByteBuffer asByteBuffer();
}
