package io.tandem.internal.messages;

import io.tandem.internal.memory.Region;
import io.tandem.ipc.Message;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;

/** The read-only view that a handler gets. */
public final class ReceivedMessage extends MessageView {
  /** For the sender or the sequence of a message that is not a topic's. */
  public static final int NONE = -1;

  private static final int HEADER_BYTES = 8;

  private final Origin origin;
  private final ByteBuffer readOnly;

  /**
   * Answers from the word before a message, so that the loop around a handler stores nothing for
   * it. A leaked view can ask from any thread.
   */
  public interface Origin {
    int attemptOf(long header);

    default int sender() {
      return NONE;
    }

    default long sequenceOf(long header) {
      return NONE;
    }
  }

  public ReceivedMessage(Region records, Origin origin) {
    super(records);
    this.origin = origin;
    readOnly = records.chunkAt(0).asReadOnlyBuffer();
  }

  private long header() {
    return region.chunkAt(0).getLong(offsetOf(0, 0) - HEADER_BYTES);
  }

  @Override
  public int attempt() {
    return origin.attemptOf(header());
  }

  @Override
  public int sender() {
    length(); // throws if the view has ended
    return origin.sender();
  }

  @Override
  public long sequence() {
    return origin.sequenceOf(header());
  }

  @Override
  public ByteBuffer asByteBuffer() {
    return lend(readOnly);
  }

  private RuntimeException readOnly() {
    length(); // an ended view says so instead
    return new ReadOnlyBufferException();
  }

  @Override
  public Message putByte(int index, byte value) {
    throw readOnly();
  }

  @Override
  public Message putShortLE(int index, short value) {
    throw readOnly();
  }

  @Override
  public Message putIntLE(int index, int value) {
    throw readOnly();
  }

  @Override
  public Message putLongLE(int index, long value) {
    throw readOnly();
  }

  @Override
  public Message putBytes(int index, byte[] source, int offset, int count) {
    throw readOnly();
  }

  @Override
  public Message putBytes(int index, ByteBuffer source) {
    throw readOnly();
  }

  @Override
  public int putUtf8(int index, String text) {
    throw readOnly();
  }
}
