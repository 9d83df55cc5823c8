package io.tandem.kafka;

import io.tandem.ipc.MessageSender;
import org.jspecify.annotations.Nullable;

/** The one way past a message that the other side cannot take. */
final class DeadLetters {
  private DeadLetters() {}

  /** The complaint names the message and its fault. A null value is kept as an empty message. */
  static void post(BridgeOptions options, byte @Nullable [] value, String complaint)
      throws RefusedMessageException {
    String obstacle = tryToSend(options.deadLetters, value == null ? new byte[0] : value);
    if (obstacle != null) {
      throw new RefusedMessageException(
          complaint + "; it stays first in line, " + obstacle, value != null);
    }
    options.notices.accept(complaint + "; it has gone to the dead letters");
  }

  private static @Nullable String tryToSend(@Nullable MessageSender queue, byte[] message) {
    if (queue == null) {
      return "and only dead letters lead past it";
    }
    if (message.length > queue.maxMessageLength()) {
      return "since the dead letters take at most %d bytes".formatted(queue.maxMessageLength());
    }
    if (!queue.offer(message)) {
      return "since the dead letters are full";
    }
    return queue.isRemoved() ? "since the dead letters' file was removed" : null;
  }
}
