package io.tandem.bench.harness;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Runs the trials one at a time, or a slice at a time. A workload's forks run together and reverse
 * their order each time, so that a machine whose speed drifts favours nobody.
 */
public final class Tournament {
  /** One trial, or all of a workload's that are {@link Sliced}. */
  private record Turn(Workload workload, List<Trial> trials) {
    void measure(Effort effort, Results results) throws Exception {
      if (!(trials.get(0).run() instanceof Sliced)) {
        add(results, 0, trials.get(0).run().measure(effort));
        return;
      }
      List<Round> rounds =
          Sliced.inTurns(trials.stream().map(trial -> (Sliced) trial.run()).toList(), effort);
      for (int i = 0; i < trials.size(); i++) {
        add(results, i, Round.meansOf(rounds, i));
        for (Round round : rounds) {
          if (round.distance().isPresent()) {
            add(results.at(round.distance().get()), i, round.figures().get(i));
          }
        }
      }
    }

    private void add(Results results, int trial, Map<Metric, Double> figures) {
      figures.forEach(
          (metric, value) ->
              results.add(workload.name(), trials.get(trial).contender(), metric, value));
    }
  }

  private final Effort effort;
  private final List<Turn> turns = new ArrayList<>();
  private boolean hadFailures;

  public Tournament(List<Suite> suites, Effort effort, Pattern only) {
    this.effort = effort;
    for (Suite suite : suites) {
      suite.workloads().stream()
          .filter(workload -> effort.includes(workload.from()))
          .forEach(workload -> schedule(workload, only));
    }
    if (turns.isEmpty()) {
      throw new IllegalArgumentException("no trial matches \"" + only + "\"");
    }
  }

  private static String labelOf(Workload workload, Trial trial) {
    return Workload.label(workload.name(), trial.contender());
  }

  private void schedule(Workload workload, Pattern only) {
    List<Trial> order = new ArrayList<>(workload.trials());
    order.removeIf(trial -> !effort.includes(trial.from()));
    order.removeIf(trial -> !only.matcher(labelOf(workload, trial)).find());
    for (int fork = 0; fork < Math.min(effort.forks, workload.maxForks()); fork++) {
      List<Trial> sliced = order.stream().filter(trial -> trial.run() instanceof Sliced).toList();
      if (!sliced.isEmpty()) {
        turns.add(new Turn(workload, sliced));
      }
      order.stream()
          .filter(trial -> !sliced.contains(trial))
          .forEach(trial -> turns.add(new Turn(workload, List.of(trial))));
      Collections.reverse(order);
    }
  }

  public Results run() {
    if (effort == Effort.SMOKE) {
      Warmup.skip();
    }
    Results results = new Results();
    int total = turns.stream().mapToInt(turn -> turn.trials().size()).sum();
    int begun = 0;
    for (Turn turn : turns) {
      for (Trial trial : turn.trials()) {
        System.err.printf("[%d/%d] %s%n", ++begun, total, labelOf(turn.workload(), trial));
      }
      try {
        turn.measure(effort, results);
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
