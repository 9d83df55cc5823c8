package io.tandem.ipc;

import java.io.IOException;

/** A file is empty, short, foreign, from a newer Tandem, corrupt, or another kind of queue. */
public final class QueueFormatException extends IOException {
  private static final long serialVersionUID = 1;

  QueueFormatException(String message) {
    super(message);
  }
}
