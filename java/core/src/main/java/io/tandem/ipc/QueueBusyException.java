package io.tandem.ipc;

import java.io.IOException;

/** A living process has the place that was asked for, such as that of a ring's one sender. */
public final class QueueBusyException extends IOException {
  private static final long serialVersionUID = 1;

  QueueBusyException(String message) {
    super(message);
  }
}
