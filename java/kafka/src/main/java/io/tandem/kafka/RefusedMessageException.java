package io.tandem.kafka;

import java.io.IOException;

/**
 * The other side cannot take a message: it is too long, or is a record with a null value. All that
 * came before it has been passed on, and the next bridge starts with it.
 *
 * @see BridgeOptions#withDeadLetters
 */
public final class RefusedMessageException extends IOException {
  private static final long serialVersionUID = 1;

  private final boolean isTooLong;

  RefusedMessageException(String message, boolean isTooLong) {
    super(message);
    this.isTooLong = isTooLong;
  }

  /** Returns true if the cause is the message's length. */
  public boolean isTooLong() {
    return isTooLong;
  }
}
