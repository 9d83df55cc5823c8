package io.tandem.bench.harness;

import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * A run that is measured in short slices, between which its processes are suspended, so that a
 * workload's contenders alternate many times a second. A virtual machine's cores move, and the time
 * to pass a cache line between them can change threefold from one second to the next. Contenders
 * that ran one after another would be measured under different conditions.
 */
public interface Sliced extends Trial.Run {
  /** How many slices of a fork are measured, once it is warm. */
  int SLICES = 12;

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

  @Override
  default Map<Metric, Double> measure(Effort effort) throws Exception {
    return inTurns(List.of(this), effort).get(0);
  }

  /**
   * Rates and allocation use the arithmetic mean, as one long run would. Times use the geometric
   * mean, so that no single slice dominates.
   */
  private static void addTo(Map<Metric, Double> means, Metric metric, double value, double share) {
    if (metric.moreIsBetter || metric == Metric.ALLOCATION) {
      means.merge(metric, value * share, Double::sum);
    } else {
      means.merge(metric, Math.pow(value, share), (a, b) -> a * b);
    }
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

  /** Returns each run's means. */
  static List<Map<Metric, Double>> inTurns(List<Sliced> runs, Effort effort) throws Exception {
    List<Stage> stages = new ArrayList<>();
    List<Map<Metric, Double>> means = new ArrayList<>();
    try {
      for (Sliced run : runs) {
        stages.add(run.open());
        means.add(new EnumMap<>(Metric.class));
      }
      List<Warmup> warmups = warmUp(stages);
      long slices = effort.millis(SLICES);
      for (long round = 0; round < slices; round++) {
        for (int i = 0; i < stages.size(); i++) {
          Map<Metric, Double> mean = means.get(i);
          Map<Metric, Double> figures = stages.get(i).slice();
          figures.remove(Metric.UNSETTLED); // the warm-up alone decides that
          figures.forEach((metric, value) -> addTo(mean, metric, value, 1.0 / (double) slices));
          if (!warmups.get(i).isSteady()) {
            mean.put(Metric.UNSETTLED, 1.0);
          }
        }
      }
      return means;
    } finally {
      stages.forEach(Stage::close);
    }
  }
}
