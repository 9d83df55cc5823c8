package io.tandem.cli.queue;

import java.nio.file.NoSuchFileException;
import java.time.Duration;

/** A command's queue has lost its name while the command had it open. */
public final class QueueRemovedException extends NoSuchFileException {
  /** How long a command that waits goes without asking whether that has happened. */
  public static final Duration CHECK_PERIOD = Duration.ofMillis(100);

  private static final long serialVersionUID = 1;

  public QueueRemovedException(QueueRef queue, String consequence) {
    super(
        null,
        null,
        "the queue %s was deleted, moved or replaced while it was open; %s"
            .formatted(queue, consequence));
  }
}
