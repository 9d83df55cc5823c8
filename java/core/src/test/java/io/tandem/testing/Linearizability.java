package io.tandem.testing;

import java.time.Duration;
import org.jetbrains.lincheck.datastructures.StressOptions;

/** Lincheck in stress mode. Its model checker sees neither native code nor buffer VarHandles. */
public final class Linearizability {
  /** A time and not a count, because a race takes a hundred times longer on a busy machine. */
  private static final Duration BUDGET = Duration.ofSeconds(6);

  private Linearizability() {}

  /** Races the subject's operations, and fails on results that no order of the model's gives. */
  public static void check(Class<?> subject, Class<?> model) {
    long start = System.nanoTime();
    for (int round = 0; System.nanoTime() - start < BUDGET.toNanos(); round++) {
      // Two threads overlap most on a small machine; it takes three for two to help the same push.
      options(model, round).threads(2).invocationsPerIteration(250).check(subject);
      options(model, round).threads(3).invocationsPerIteration(50).check(subject);
    }
  }

  /** Lincheck's seed is fixed, so each round varies the scenarios' size to get different ones. */
  private static StressOptions options(Class<?> model, int round) {
    return new StressOptions()
        .sequentialSpecification(model)
        .iterations(4)
        .actorsBefore(round % 7)
        .actorsPerThread(5 - round % 3)
        .actorsAfter(2 + round % 2)
        .minimizeFailedScenario(false);
  }
}
