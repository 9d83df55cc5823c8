package io.tandem.cli.transfer;

import io.tandem.cli.queue.TooLongException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Cuts a stream into messages, and holds no more of it than one message and one read. */
final class Splitter {
  private static final int READ_BYTES = 32 * 1024;

  private final Input input;
  private final int limit;
  private final boolean raw;
  private byte[] bytes = new byte[2 * READ_BYTES];
  private ByteBuffer view = ByteBuffer.wrap(bytes);
  private int start;
  private int end;
  private long messages;
  private long consumed;
  private boolean isAtEnd;

  Splitter(Input input, int limit, boolean raw) {
    this.input = input;
    this.limit = limit;
    this.raw = raw;
  }

  /** Returns a buffer that is valid until the next call, or null at the end. */
  @Nullable ByteBuffer next() throws IOException {
    if (raw) {
      return start < end || readMore() ? cut(Math.min(end - start, limit), 0) : null;
    }
    for (int length = 0; ; length++) {
      if (length > limit) {
        throw new TooLongException(
            ("line %d is longer than %d bytes, the queue's longest message, so only the %d before it were"
                    + " sent; use --raw, or create the queue with a larger --capacity")
                .formatted(messages + 1, limit, messages));
      }
      if (start + length == end && !readMore()) {
        return length > 0 ? cut(length, 0) : null;
      }
      if (bytes[start + length] == '\n') {
        return cut(length, 1);
      }
    }
  }

  long messagesCut() {
    return messages;
  }

  long bytesConsumed() {
    return consumed;
  }

  private ByteBuffer cut(int length, int separator) {
    view.limit(start + length).position(start);
    start += length + separator;
    consumed += length + separator;
    messages++;
    return view;
  }

  private boolean readMore() throws IOException {
    if (start > 0) {
      System.arraycopy(bytes, start, bytes, 0, end - start);
      end -= start;
      start = 0;
    }
    if (bytes.length - end < READ_BYTES) {
      bytes = Arrays.copyOf(bytes, Math.min(2 * bytes.length, limit + 2 * READ_BYTES));
      view = ByteBuffer.wrap(bytes);
    }
    // A terminal can be read again after its end, which would ask the user to end it twice.
    int count = isAtEnd ? -1 : input.read(bytes, end, READ_BYTES);
    isAtEnd = count < 0;
    end += Math.max(count, 0);
    return !isAtEnd;
  }
}
