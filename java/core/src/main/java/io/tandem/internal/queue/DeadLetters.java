package io.tandem.internal.queue;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.NativeText;
import io.tandem.ipc.DeadLetterException;
import java.nio.charset.StandardCharsets;

/** Where a receiver's messages go once they have failed this often. The C library moves them. */
public record DeadLetters(QueueName fifo, int attempts) {
  public DeadLetters {
    if (attempts < 1) {
      throw new IllegalArgumentException("a message needs at least 1 attempt, not " + attempts);
    }
  }

  /** The result saturates at the largest int, whatever the file says. */
  public static int attemptAfter(int failures) {
    return failures >= 0 && failures < Integer.MAX_VALUE ? failures + 1 : Integer.MAX_VALUE;
  }

  /** Call this right after a native call returns NOT_MOVED, since the reason is thread-local. */
  static DeadLetterException whyNotMoved() {
    byte[] reason = new byte[NativeText.MAX_BYTES];
    NativeFifos.whyNotMoved(reason);
    return new DeadLetterException(NativeText.decode(reason, StandardCharsets.UTF_8));
  }
}
