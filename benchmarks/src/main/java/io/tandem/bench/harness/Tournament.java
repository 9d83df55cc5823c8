package io.tandem.bench.harness;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Runs the trials one at a time. A workload's forks run together and reverse their order each time,
 * so that a machine whose speed drifts favours nobody.
 */
public final class Tournament {
  private record Turn(Workload workload, Trial trial) {
    String label() {
      return workload.name() + ": " + trial.contender();
    }
  }

  private final Effort effort;
  private final List<Turn> turns = new ArrayList<>();
  private boolean hadFailures;

  public Tournament(List<Suite> suites, Effort effort, Pattern only) {
    this.effort = effort;
    for (Suite suite : suites) {
      suite.workloads().stream()
          .filter(workload -> workload.from().compareTo(effort) <= 0)
          .forEach(this::schedule);
    }
    turns.removeIf(turn -> !only.matcher(turn.label()).find());
    if (turns.isEmpty()) {
      throw new IllegalArgumentException("no trial matches \"" + only + "\"");
    }
  }

  private void schedule(Workload workload) {
    List<Trial> order = new ArrayList<>(workload.trials());
    for (int fork = 0; fork < Math.min(effort.forks, workload.maxForks()); fork++) {
      order.forEach(trial -> turns.add(new Turn(workload, trial)));
      Collections.reverse(order);
    }
  }

  public Results run() {
    Results results = new Results();
    for (int i = 0; i < turns.size(); i++) {
      Turn turn = turns.get(i);
      System.err.printf("[%d/%d] %s%n", i + 1, turns.size(), turn.label());
      try {
        turn.trial()
            .run()
            .measure(effort)
            .forEach(
                (metric, value) ->
                    results.add(turn.workload().name(), turn.trial().contender(), metric, value));
      } catch (Exception e) {
        System.err.println("  FAILED: " + e);
        hadFailures = true;
      }
    }
    return results;
  }

  public boolean hadFailures() {
    return hadFailures;
  }
}
