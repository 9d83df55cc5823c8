package io.tandem.kafka;

import io.tandem.ipc.MessageSender;
import org.jspecify.annotations.Nullable;

/** Moves a message that the destination refuses to the dead-letter queue. */
final class DeadLetters {
  private DeadLetters() {}

  /**
   * The problem says which message was refused, and why. A null value is kept as an empty message.
   */
  static void post(BridgeOptions options, byte @Nullable [] value, String problem)
      throws RefusedMessageException {
    String obstacle = tryToSend(options.deadLetters, value == null ? new byte[0] : value);
    if (obstacle != null) {
      throw new RefusedMessageException(
          problem + "; it stays first in line, " + obstacle, value != null);
    }
    options.notices.accept(problem + "; it has gone to the dead letters");
  }

  private static @Nullable String tryToSend(@Nullable MessageSender queue, byte[] message) {
    if (queue == null) {
      return "and only a queue for dead letters lets the bridge continue";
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
