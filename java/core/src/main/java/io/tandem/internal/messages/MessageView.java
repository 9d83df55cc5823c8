package io.tandem.internal.messages;

import io.tandem.internal.memory.RawMemory;
import io.tandem.internal.memory.Region;
import io.tandem.ipc.Message;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Shows one message at a time of a region that is under 2 GiB.
 *
 * <p>IN_REGION: a view that has leaked to another thread can pair one message's offset with
 * another's length. So each access reads both once, and checks the pair against the region, which
 * never changes and which the view keeps mapped. The compiler does that once for a message.
 */
public abstract class MessageView extends Message {
  static final boolean IS_LITTLE_ENDIAN = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN;

  /** In place of a length. Any negative one means the same. */
  protected static final int ENDED = -1;

  protected final Region region;
  private final long base;

  private final int size;

  protected int offset;
  protected int length = ENDED;

  /** The buffers over the present message. */
  private @Nullable List<ByteBuffer> lent;

  MessageView(Region region) {
    this.region = region;
    base = region.address();
    size = (int) region.size();
  }

  /** Initializes what views need. A class that fails to do that on a full heap is lost for good. */
  public static void link() {
    RawMemory.link();
    Copies.link();
  }

  public final void show(int offset, int length) {
    this.offset = offset;
    this.length = length;
  }

  public final void resize(int length) {
    this.length = length;
  }

  /** Shows another message of the same length. */
  public final void moveTo(int offset) {
    this.offset = offset;
  }

  /** The offset of the message that is shown, or that was shown last. */
  public final int offset() {
    return offset;
  }

  /** Empties the buffers that were lent. It is enough between one message and the next. */
  public final void recallBuffers() {
    List<ByteBuffer> buffers = lent;
    if (buffers != null) {
      lent = null;
      empty(buffers);
    }
  }

  private static void empty(List<ByteBuffer> buffers) {
    for (int i = 0; i < buffers.size(); i++) {
      buffers.get(i).limit(0);
    }
  }

  /** Makes every access throw. */
  public final void end() {
    length = ENDED;
    recallBuffers();
  }

  /** Checks an access to a value. The compiler merges the checks of several constant indexes. */
  final long addressOf(int index, int bytes) {
    int shown = length;
    return startOf(shown) + checkIndex(index, bytes, shown);
  }

  private long startOf(int shown) {
    return RawMemory.bounded(base) + Integer.toUnsignedLong(checkedOffset(shown));
  }

  private int checkedOffset(int shown) {
    int start = offset;
    if (start > size - shown) { // IN_REGION
      throw ended();
    }
    return start;
  }

  private static int checkIndex(int index, int bytes, int shown) {
    try {
      return Objects.checkIndex(index, shown - bytes + 1);
    } catch (IndexOutOfBoundsException e) {
      throw refusal(index, bytes, shown);
    }
  }

  /** Checks an access to any number of bytes, and returns their offset in the region. */
  final int offsetOf(int index, int bytes) {
    int shown = length();
    if ((index | bytes) < 0 || bytes > shown - index) {
      throw refusal(index, bytes, shown);
    }
    return checkedOffset(shown) + index;
  }

  private static RuntimeException refusal(int index, int bytes, int shown) {
    return shown < 0
        ? ended()
        : new IndexOutOfBoundsException(
            "%d bytes at index %d are not inside a message of %d bytes"
                .formatted(bytes, index, shown));
  }

  private static IllegalStateException ended() {
    return new IllegalStateException(
        "this Message has been sent, aborted or handled; copy its bytes to keep them");
  }

  @Override
  public final int length() {
    int shown = length;
    if (shown < 0) {
      throw ended();
    }
    return shown;
  }

  @Override
  public final long address() {
    return startOf(length());
  }

  @Override
  public final byte getByte(int index) {
    return RawMemory.getByte(region, addressOf(index, Byte.BYTES));
  }

  @Override
  public final short getShortLE(int index) {
    short value = RawMemory.getShort(region, addressOf(index, Short.BYTES));
    return IS_LITTLE_ENDIAN ? value : Short.reverseBytes(value);
  }

  @Override
  public final int getIntLE(int index) {
    int value = RawMemory.getInt(region, addressOf(index, Integer.BYTES));
    return IS_LITTLE_ENDIAN ? value : Integer.reverseBytes(value);
  }

  @Override
  public final long getLongLE(int index) {
    long value = RawMemory.getLong(region, addressOf(index, Long.BYTES));
    return IS_LITTLE_ENDIAN ? value : Long.reverseBytes(value);
  }

  @Override
  public final void getBytes(int index, byte[] target, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, target.length);
    Copies.toArray(region, offsetOf(index, count), target, offset, count);
  }

  @Override
  public final void getBytes(int index, ByteBuffer target) {
    int count = target.remaining();
    target.put(target.position(), region.chunkAt(0), offsetOf(index, count), count);
    target.position(target.limit());
  }

  @Override
  public final String getUtf8(int index, int count) {
    int start = offsetOf(index, count);
    byte[] text = new byte[count];
    Copies.toArray(region, start, text, 0, count);
    return Utf8.decode(text);
  }

  /** Returns a slice of a buffer over the region, and notes it for {@link #recallBuffers}. */
  final ByteBuffer lend(ByteBuffer whole) {
    ByteBuffer slice = whole.slice(offset, length());
    List<ByteBuffer> buffers = lent != null ? lent : new ArrayList<>(1);
    buffers.add(slice);
    lent = buffers;
    return slice;
  }

  @Override
  public final String toString() {
    return length < 0 ? "Message[ended]" : "Message[" + length + " bytes]";
  }
}
