package io.tandem.cli.queue;

import java.nio.file.NoSuchFileException;
import java.time.Duration;

/** A queue's file was deleted, moved or replaced while the command had it open. */
public final class QueueRemovedException extends NoSuchFileException {
  /** How often a waiting command checks whether its queue has been removed. */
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
