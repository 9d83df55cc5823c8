package io.tandem.cli.monitor;

import io.tandem.cli.queue.Failures;
import io.tandem.cli.queue.QueueRef;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.Queues;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The statistics of several queues, by name. A queue that cannot be read does not hide the others.
 *
 * @param nanoTime when it was taken
 */
record Snapshot(Map<String, QueueStats> queues, Map<String, Exception> failures, long nanoTime) {
  /** Reads the named queues, or if there are none, all that are in the folder. */
  static Snapshot of(List<QueueRef> named) throws IOException {
    List<QueueRef> all =
        named.isEmpty() ? Queues.list().stream().map(QueueRef::new).toList() : named;
    Map<String, QueueStats> queues = new LinkedHashMap<>();
    Map<String, Exception> failures = new LinkedHashMap<>();
    for (QueueRef queue : all.stream().distinct().toList()) {
      try {
        queues.put(queue.text(), queue.stats());
      } catch (IOException | IllegalArgumentException e) {
        // A file whose name is not UTF-8 is not found either, but stays in the list.
        boolean isJustRemoved =
            named.isEmpty()
                && e instanceof NoSuchFileException
                && !Queues.list().contains(queue.text());
        if (!isJustRemoved) {
          failures.put(queue.text(), e);
        }
      }
    }
    return new Snapshot(queues, failures, System.nanoTime());
  }

  void warnOfFailures() {
    failures.values().forEach(failure -> System.err.println("tandem: " + failure.getMessage()));
  }

  void throwIfAnyFailed() throws IOException {
    Failures.throwIfAny(List.copyOf(failures.values()));
  }
}
