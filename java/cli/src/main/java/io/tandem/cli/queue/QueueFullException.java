package io.tandem.cli.queue;

import java.io.IOException;

/** A queue had no room for as long as the command was to wait. */
public final class QueueFullException extends IOException {
  private static final long serialVersionUID = 1;

  public QueueFullException(String message) {
    super(message);
  }
}
