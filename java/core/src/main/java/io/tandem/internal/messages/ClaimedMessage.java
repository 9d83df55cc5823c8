package io.tandem.internal.messages;

import io.tandem.internal.memory.RawMemory;
import io.tandem.internal.memory.Region;
import io.tandem.ipc.Message;
import java.nio.ByteBuffer;
import java.util.Objects;

/** The view through which a message is written in place. */
public class ClaimedMessage extends MessageView {
  public ClaimedMessage(Region records) {
    super(records);
  }

  @Override
  public final int attempt() {
    throw notReceived();
  }

  @Override
  public final int sender() {
    throw notReceived();
  }

  @Override
  public final long sequence() {
    throw notReceived();
  }

  private RuntimeException notReceived() {
    return new UnsupportedOperationException(
        "this message of " + length() + " bytes is being sent, and has not been received");
  }

  @Override
  public final Message putByte(int index, byte value) {
    RawMemory.putByte(region, addressOf(index, Byte.BYTES), value);
    return this;
  }

  @Override
  public final Message putShortLE(int index, short value) {
    RawMemory.putShort(
        region,
        addressOf(index, Short.BYTES),
        IS_LITTLE_ENDIAN ? value : Short.reverseBytes(value));
    return this;
  }

  @Override
  public final Message putIntLE(int index, int value) {
    RawMemory.putInt(
        region,
        addressOf(index, Integer.BYTES),
        IS_LITTLE_ENDIAN ? value : Integer.reverseBytes(value));
    return this;
  }

  @Override
  public final Message putLongLE(int index, long value) {
    RawMemory.putLong(
        region, addressOf(index, Long.BYTES), IS_LITTLE_ENDIAN ? value : Long.reverseBytes(value));
    return this;
  }

  @Override
  public final Message putBytes(int index, byte[] source, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, source.length);
    Copies.fromArray(source, offset, region, offsetOf(index, count), count);
    return this;
  }

  @Override
  public final Message putBytes(int index, ByteBuffer source) {
    int count = source.remaining();
    Messages.copy(source, count, region.chunkAt(0), offsetOf(index, count));
    Messages.consume(source);
    return this;
  }

  @Override
  public final int putUtf8(int index, String text) {
    byte[] bytes = Utf8.encode(text);
    putBytes(index, bytes);
    return bytes.length;
  }

  @Override
  public final ByteBuffer asByteBuffer() {
    return lend(region.chunkAt(0));
  }
}
