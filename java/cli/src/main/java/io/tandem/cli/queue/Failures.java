package io.tandem.cli.queue;

import java.io.IOException;
import java.util.List;

/** Ends a command that went on after some of its queues had failed. */
public final class Failures {
  private Failures() {}

  /**
   * Throws the first failure, which sets the exit code, with the others as suppressed exceptions.
   */
  public static void throwIfAny(List<Exception> failures) throws IOException {
    if (failures.isEmpty()) {
      return;
    }
    Exception first = failures.get(0);
    failures.stream().skip(1).forEach(first::addSuppressed);
    if (first instanceof IOException e) {
      throw e;
    }
    throw (RuntimeException) first;
  }
}
