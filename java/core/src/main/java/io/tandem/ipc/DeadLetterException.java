package io.tandem.ipc;

/**
 * Thrown by a drain that cannot move a failed message to its dead letters, as when that FIFO is
 * full. The message stays at the front of the queue, and each drain tries to move it again.
 *
 * @see QueueOptions#withDeadLetters(String, int)
 */
public final class DeadLetterException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  /** Constructs an exception with the given detail message. */
  public DeadLetterException(String message) {
    super(message);
  }
}
