package io.tandem.cli.transfer;

import io.tandem.ipc.BatchHandler;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.function.Supplier;

/** Writes messages to standard output, a batch at a time. */
final class Printer implements BatchHandler {
  private final OutputStream output = new FileOutputStream(FileDescriptor.out);
  private final byte[] pending = new byte[128 * 1024];
  private final boolean raw;
  private final Supplier<String> ifUnwritten;
  private int used;

  /** The text says what becomes of messages that cannot be written. */
  Printer(boolean raw, Supplier<String> ifUnwritten) {
    this.raw = raw;
    this.ifUnwritten = ifUnwritten;
  }

  @Override
  public void onMessage(ByteBuffer message) {
    // Each write holds whole lines if they fit, so that several receivers can append to one file.
    while (message.remaining() >= pending.length - used) {
      if (used == 0) {
        message.get(pending);
        used = pending.length;
      }
      flush();
    }
    int length = message.remaining();
    message.get(pending, used, length);
    used += length;
    if (!raw) {
      pending[used++] = '\n';
    }
  }

  @Override
  public void onBatchEnd() {
    flush();
  }

  private void flush() {
    try {
      output.write(pending, 0, used);
      used = 0;
    } catch (IOException e) {
      String reason =
          "cannot write the output (%s); %s".formatted(e.getMessage(), ifUnwritten.get());
      throw new UncheckedIOException(new IOException(reason, e));
    }
  }
}
