package io.tandem.internal.records;

import static io.tandem.internal.records.RecordLayout.HEADER_BYTES;
import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.messagesIn;

import io.tandem.internal.foreign.OutOfLine;
import io.tandem.internal.memory.Region;
import io.tandem.internal.memory.SharedWords;
import io.tandem.internal.messages.MessageView;
import io.tandem.internal.messages.ReceivedMessage;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;

/** A reader's access to one ring of records. */
public final class Records extends SharedWords {
  private static final int LINE_BYTES = 64;

  private static final MethodHandle REWRITE =
      OutOfLine.find(MethodHandles.lookup(), "rewrite", void.class, int.class, int.class);
  private static final MethodHandle COUNT =
      OutOfLine.find(
          MethodHandles.lookup(), "count", int.class, long.class, int.class, int.class, int.class);

  private final MethodHandle rewriter = REWRITE;
  private final MethodHandle counter = COUNT;
  final ReceivedMessage message;
  private final int capacity;

  /** Always 0, which the compiler cannot know. It would drop a store of the value just loaded. */
  private final long zero;

  public Records(Region region, ReceivedMessage.Origin origin) {
    super(region);
    message = new ReceivedMessage(region, origin);
    capacity = (int) region.size();
    zero = capacity & 1;
  }

  /** See {@link MessageView#link}. */
  static void link() {}

  /** Aligned and inside the ring, even if the cursor is corrupt. */
  int offsetOf(int bytes) {
    return bytes & (capacity - HEADER_BYTES);
  }

  /** A plain load, of the word at a cursor's count of bytes. */
  public long wordAt(int bytes) {
    return getPlain(offsetOf(bytes));
  }

  /**
   * Rewrites a word in each cache line between two cursors, which takes the line out of the
   * sender's cache. The sender's CPU can prefetch a line that only another cache has, but not the
   * right to write a line that both share, and would stall for that on each line of its next lap.
   * No value changes, so others may be reading, but the caller must still keep the sender out.
   *
   * <p>It does nothing for a lone message, whose latency matters more. Nor does it while the ring
   * is over a quarter full, since the receiver is then the slower side.
   */
  public void takeOverLines(long from, long to, long tail) {
    if (messagesIn(to) - messagesIn(from) < 2 || bytesIn(tail) - bytesIn(to) > capacity / 4) {
      return;
    }
    int start = offsetOf(bytesIn(from));
    int end = start + Math.min(bytesIn(to) - bytesIn(from), capacity - start);
    try {
      rewriter.invokeExact(this, start, end);
    } catch (OutOfMemoryError linking) {
      // Only speed is lost, and the caller has yet to release its batch.
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  @SuppressWarnings("UnusedMethod") // REWRITE calls it
  private void rewrite(int start, int end) {
    for (int at = (start & -LINE_BYTES) + LINE_BYTES; at < end; at += LINE_BYTES) {
      setPlain(at, getPlain(at) ^ zero);
    }
  }

  /** Counts the records from an offset to the {@code last}, while each has the next header. */
  int countAlike(long header, int offset, int last, int size) {
    try {
      return (int) counter.invokeExact(this, header, offset, last, size);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  @SuppressWarnings("UnusedMethod") // COUNT calls it
  private int count(long header, int offset, int last, int size) {
    long next = header + ONE_MESSAGE;
    for (int at = offset + size; at <= last && getPlain(at) == next; at += size) {
      next += ONE_MESSAGE;
    }
    return messagesIn(next - header);
  }
}
