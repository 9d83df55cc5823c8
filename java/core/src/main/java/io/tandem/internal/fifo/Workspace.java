package io.tandem.internal.fifo;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.memory.Mapping;
import io.tandem.internal.memory.Mappings;
import io.tandem.internal.memory.Region;
import io.tandem.internal.messages.BufferAdapter;
import io.tandem.internal.messages.ReceivedMessage;
import io.tandem.internal.queue.CallFlag;
import io.tandem.internal.queue.DeadLetters;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * Off-heap space in which one call at a time passes messages to or from the C library, singly or as
 * records of {@code length:4 | failures:4 | payload}, padded to 8 bytes.
 */
public final class Workspace extends CallFlag {
  public static final int RECORD_HEADER_BYTES = 8;

  /** Beyond this, a second native call costs little beside the copying. */
  private static final int LONGEST_GUESS = 1024;

  static final int CALLS_THAT_PROVE_BUSY = 8192;

  /** Messages of 4 KiB are polled a sixth more slowly through space that starts on a page. */
  private static final int START = 256;

  // The indexes of the state.
  private static final int PADDING = 32;
  private static final int LAST_LENGTH = PADDING;
  private static final int LAST_BATCH = PADDING + 1;
  private static final int CALLS = PADDING + 2;

  private final Mappings mappings;

  /** The values that calls write, padded so that two workspaces never share a cache line. */
  private final int[] state = new int[CALLS + PADDING];

  private @Nullable Mapping grown;

  ByteBuffer bytes;
  long address;

  /** Shows the records in {@link #bytes}. */
  ReceivedMessage message;

  final BufferAdapter adapter = new BufferAdapter();

  /** Made for the first drain to a relay. */
  @Nullable LongBatch longBatch;

  /** The length of the next message to be polled, if the last two agreed. */
  private int likelyLength = NativeFifos.NO_ARRAY;

  /** An array of that length, left by a poll that found no message. */
  private byte @Nullable [] spare;

  /** Its memory is among {@code mappings}, so a close frees it, and no collector need run. */
  Workspace(Mappings mappings, int size) {
    this.mappings = mappings;
    Mapping first = mappings.allocate(START + size);
    bytes = first.view(START, size).order(ByteOrder.nativeOrder());
    message = messageIn(bytes);
    address = first.address() + START;
  }

  private static ReceivedMessage messageIn(ByteBuffer records) {
    return new ReceivedMessage(Region.wrap(records), Workspace::attemptIn);
  }

  private static int attemptIn(long header) {
    boolean isLittleEndian = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN;
    return DeadLetters.attemptAfter((int) (isLittleEndian ? header >>> 32 : header));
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
    message = messageIn(view); // the last step that can fail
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

  /** Updates the predicted length after a message for which no array was ready. */
  void noteLength(int length) {
    boolean repeats = length == state[LAST_LENGTH] && length <= LONGEST_GUESS;
    state[LAST_LENGTH] = length;
    int likely = repeats ? length : NativeFifos.NO_ARRAY;
    if (likelyLength != likely) {
      likelyLength = likely;
      spare = null;
    }
  }

  /** Updates the predictions from the records that a drain has just taken. */
  void noteBatch(int count) {
    state[LAST_BATCH] = count;
    state[LAST_LENGTH] = bytes.getInt(0);
  }

  /** Lowers the predictions gradually, since even a busy queue is sometimes empty. */
  void noteNoBatch() {
    state[LAST_BATCH] /= 2;
    state[LAST_LENGTH] /= 2;
  }

  // These two let the caller skip a fast path that would probably decline.

  boolean expectsBatch() {
    return state[LAST_BATCH] > 1;
  }

  boolean expectsLongMessage() {
    return state[LAST_LENGTH] > NativeFifos.FAST_PATH_BYTES;
  }

  /** Counts a call, and returns true once in every so many. */
  boolean provesBusy() {
    return ++state[CALLS] % CALLS_THAT_PROVE_BUSY == 0;
  }
}
