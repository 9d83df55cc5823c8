package io.tandem.ipc;

import java.io.IOException;

/**
 * Thrown when a file is not a valid queue of the expected kind. It may be empty, truncated or
 * corrupt, from a newer Tandem, another kind of queue, or not a queue at all.
 */
public final class QueueFormatException extends IOException {
  private static final long serialVersionUID = 1;

  QueueFormatException(String message) {
    super(message);
  }
}
