package io.tandem.internal.topic;

import static java.util.Comparator.comparingInt;

import io.tandem.internal.queue.QueueHandle;
import io.tandem.ipc.QueueStats;
import java.lang.System.Logger.Level;
import java.util.concurrent.atomic.AtomicBoolean;

/** Says why a sender has had no room for some seconds. It does so once for all its partitions. */
final class StallWarning {
  private static final long PATIENCE_SECONDS = 3;

  private final QueueHandle handle;
  private final int ring;
  private final AtomicBoolean isGiven;
  private long stalledTail = -1;
  private long stalledSince;

  StallWarning(QueueHandle handle, int ring, AtomicBoolean isGiven) {
    this.handle = handle;
    this.ring = ring;
    this.isGiven = isGiven;
  }

  void noteFull(long tail) {
    if (tail != stalledTail) {
      stalledTail = tail;
      stalledSince = System.nanoTime();
    } else if (!isGiven.get()
        && System.nanoTime() - stalledSince > PATIENCE_SECONDS * 1_000_000_000
        && !isGiven.getAndSet(true)) {
      System.getLogger("io.tandem")
          .log(
              Level.WARNING,
              "a sender has found the topic %s full for %d seconds, since %s"
                  .formatted(handle.name, PATIENCE_SECONDS, causeAndCure(handle.stats())));
    }
  }

  /** A group that holds this ring back is at least that far behind in all. */
  private String causeAndCure(QueueStats stats) {
    if (stats.groups().isEmpty()) {
      return "it keeps its messages for a first group, and watchers free no space; open a receiver"
          + " in a group, or create the topic as overwriting";
    }
    long used =
        stats.senders().stream().filter(s -> s.ring() == ring).mapToLong(s -> s.bytes()).sum();
    QueueStats.Group group =
        stats.groups().stream()
            .filter(candidate -> candidate.lagBytes() >= used)
            .min(comparingInt(QueueStats.Group::receivers))
            .orElse(stats.groups().get(0));
    if (group.receivers() == 0) {
      return ("its group \"%s\" has no receiver; start one, or remove the group with"
              + " Topic.removeGroup or \"tandem rm --group\"")
          .formatted(group.name());
    }
    return "its group \"%s\" is not receiving%s; check that group's receivers"
        .formatted(
            group.name(),
            handle.partitions > 1 ? " from partition " + ring % handle.partitions : "");
  }
}
