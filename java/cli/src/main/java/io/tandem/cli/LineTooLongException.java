package io.tandem.cli;

import java.io.IOException;

final class LineTooLongException extends IOException {
  private static final long serialVersionUID = 1;

  LineTooLongException(long linesSent, int limit) {
    super(
        ("line %d is longer than %d bytes, the queue's longest message, so only the %d before it were"
                + " sent; use --raw, or create the queue with a larger --capacity")
            .formatted(linesSent + 1, limit, linesSent));
  }
}
