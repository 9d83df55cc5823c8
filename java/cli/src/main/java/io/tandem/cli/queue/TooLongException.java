package io.tandem.cli.queue;

import java.io.IOException;

/** A message is longer than its queue's maximum. */
public final class TooLongException extends IOException {
  private static final long serialVersionUID = 1;

  public TooLongException(String message) {
    super(message);
  }
}
