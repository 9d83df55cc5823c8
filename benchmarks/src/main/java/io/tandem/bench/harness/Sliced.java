package io.tandem.bench.harness;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A run that is measured in short slices, between which its processes are suspended, so that a
 * workload's contenders alternate many times a second. A virtual machine's cores move, and the time
 * to pass a cache line between them can change threefold from one second to the next. Contenders
 * that ran one after another would be measured under different conditions.
 */
public interface Sliced extends Trial.Run {
  /** How many slices of a fork are measured, once it is warm. */
  int SLICES = 12;

  /** A fork goes on, for up to three times as long, until it has this many at each distance. */
  int ROUNDS_AT_EACH_DISTANCE = 4;

  /** A trial's processes, which are idle until {@link #begin}. */
  interface Stage extends AutoCloseable {
    /** Starts the work, and suspends it. */
    void begin() throws IOException, InterruptedException;

    /**
     * Resumes the work, measures one slice, and suspends it again. UNSETTLED among the figures
     * means that its compiler was busy.
     */
    Map<Metric, Double> slice() throws IOException, InterruptedException;

    @Override
    void close();
  }

  Stage open() throws IOException;

  /** Whether its rounds are also reported by the {@link Distance} between the cores. */
  default boolean dependsOnDistance() {
    return false;
  }

  @Override
  default Map<Metric, Double> measure(Effort effort) throws Exception {
    return Round.meansOf(inTurns(List.of(this), effort), 0);
  }

  /** Runs each stage's slices until it is steady. It stays warm while it is suspended. */
  private static List<Warmup> warmUp(List<Stage> stages) throws Exception {
    List<Warmup> warmups = new ArrayList<>();
    for (Stage stage : stages) {
      stage.begin();
      Warmup warmup = new Warmup();
      while (!warmup.isOver()) {
        Map<Metric, Double> figures = stage.slice();
        boolean wasCompiling = figures.remove(Metric.UNSETTLED) != null;
        warmup.add(
            Objects.requireNonNull(figures.get(Metric.leadOf(figures.keySet()))), wasCompiling);
      }
      warmups.add(warmup);
    }
    return warmups;
  }

  private static Round measureRound(List<Stage> stages, List<Warmup> warmups, boolean probes)
      throws Exception {
    Optional<Distance> distance = probes ? Distance.measure() : Optional.empty();
    List<Map<Metric, Double>> all = new ArrayList<>();
    for (int i = 0; i < stages.size(); i++) {
      Map<Metric, Double> figures = stages.get(i).slice();
      figures.remove(Metric.UNSETTLED); // the warm-up alone decides that
      if (!warmups.get(i).isSteady()) {
        figures.put(Metric.UNSETTLED, 1.0);
      }
      all.add(figures);
      if (distance.isPresent() && !distance.equals(Distance.measure())) {
        distance = Optional.empty();
      }
    }
    return new Round(distance, all);
  }

  private static boolean lacksADistance(List<Round> rounds) {
    return Stream.of(Distance.values())
        .map(Optional::of)
        .anyMatch(
            distance ->
                rounds.stream().filter(round -> round.distance().equals(distance)).count()
                    < ROUNDS_AT_EACH_DISTANCE);
  }

  /** Measures one fork of each run. */
  static List<Round> inTurns(List<Sliced> runs, Effort effort) throws Exception {
    boolean probes = Distance.canBeMeasured() && runs.get(0).dependsOnDistance();
    long fewest = effort.millis(SLICES);
    long most = probes && effort != Effort.SMOKE ? 3 * fewest : fewest;
    List<Stage> stages = new ArrayList<>();
    try {
      for (Sliced run : runs) {
        stages.add(run.open());
      }
      List<Warmup> warmups = warmUp(stages);
      List<Round> rounds = new ArrayList<>();
      while (rounds.size() < fewest || (rounds.size() < most && lacksADistance(rounds))) {
        rounds.add(measureRound(stages, warmups, probes));
      }
      return rounds;
    } finally {
      stages.forEach(Stage::close);
    }
  }
}
