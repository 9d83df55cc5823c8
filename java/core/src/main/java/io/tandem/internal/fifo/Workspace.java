package io.tandem.internal.fifo;

import static io.tandem.internal.memory.Words.INT;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.memory.Mapping;
import io.tandem.internal.memory.Mappings;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * Off-heap space in which one call at a time passes messages to or from the C library, singly or as
 * records of {@code length:4 | failures:4 | payload}, padded to 8 bytes.
 */
public final class Workspace {
  public static final int RECORD_HEADER_BYTES = 8;

  private static final int FLAG_OFFSET = 128;

  /** Beyond this, a second native call costs little beside the copying. */
  private static final int LONGEST_GUESS = 1024;

  private static final int LAST_LENGTH_OFFSET = FLAG_OFFSET + Integer.BYTES;
  private static final int HEAD_BYTES = 2 * FLAG_OFFSET;

  private final Mappings mappings;

  /** Off-heap and padded, so that two threads' flags never share a cache line. */
  private final ByteBuffer head;

  private @Nullable Mapping grown;

  ByteBuffer bytes;
  ByteBuffer readOnly;
  long address;

  /** The length of the next message to be polled, if the last two agreed. */
  private int likelyLength = NativeFifos.NO_ARRAY;

  /** An array of that length, left by a poll that found no message. */
  private byte @Nullable [] spare;

  /** Its memory is among {@code mappings}, so a close frees it, and no collector need run. */
  Workspace(Mappings mappings, int size) {
    this.mappings = mappings;
    Mapping first = mappings.allocate(HEAD_BYTES + size);
    head = first.view(0, HEAD_BYTES + size);
    bytes = head.slice(HEAD_BYTES, size).order(ByteOrder.nativeOrder());
    readOnly = bytes.asReadOnlyBuffer();
    address = first.address() + HEAD_BYTES;
    release(); // its first call allocates, which must not be left until a message has been taken
  }

  static int recordBytes(int length) {
    return (RECORD_HEADER_BYTES + length + 7) & ~7;
  }

  /** Discards the contents if it has to grow. */
  void ensureSize(int size) {
    if (size > bytes.capacity()) {
      grow(Math.max(size, bytes.capacity() + bytes.capacity() / 2));
    }
  }

  private void grow(int size) {
    Mapping larger = mappings.allocate(size);
    ByteBuffer view = larger.view(0, size).order(ByteOrder.nativeOrder());
    readOnly = view.asReadOnlyBuffer(); // the last step that can fail
    bytes = view;
    address = larger.address();
    if (grown != null) {
      grown.blank();
    }
    grown = larger;
  }

  // These three write a field only to change it, since another thread's may share its cache line.

  /** Returns an array that the next message will probably fit exactly, or null. */
  byte @Nullable [] likelyArray() {
    return spare != null || likelyLength == NativeFifos.NO_ARRAY ? spare : new byte[likelyLength];
  }

  /** Keeps an unused array, or with null forgets one that has been used. */
  void setSpare(byte @Nullable [] array) {
    if (spare != array) {
      spare = array;
    }
  }

  /** Learns from a message that had no array ready. */
  void noteLength(int length) {
    boolean repeats = length == head.getInt(LAST_LENGTH_OFFSET) && length <= LONGEST_GUESS;
    head.putInt(LAST_LENGTH_OFFSET, length);
    int likely = repeats ? length : NativeFifos.NO_ARRAY;
    if (likelyLength != likely) {
      likelyLength = likely;
      spare = null;
    }
  }

  boolean isIdle() {
    return (int) INT.getVolatile(head, FLAG_OFFSET) == 0;
  }

  boolean tryAcquire() {
    return isIdle() && (boolean) INT.compareAndSet(head, FLAG_OFFSET, 0, 1);
  }

  void release() {
    INT.setRelease(head, FLAG_OFFSET, 0);
  }
}
