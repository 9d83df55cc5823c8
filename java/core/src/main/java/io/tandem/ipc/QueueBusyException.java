package io.tandem.ipc;

import java.io.IOException;

/**
 * Thrown when a queue cannot be opened or changed because of its other users. For example, a ring
 * already has a sender, a topic has reached its limit of groups, or a group that is to be removed
 * has a receiver open.
 */
public final class QueueBusyException extends IOException {
  private static final long serialVersionUID = 1;

  QueueBusyException(String message) {
    super(message);
  }
}
