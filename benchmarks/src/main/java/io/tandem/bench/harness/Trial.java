package io.tandem.bench.harness;

import java.util.Map;

/**
 * One contender on one workload. Each run is a fork, in fresh processes.
 *
 * @param isNew whether it needs calls that the release lacks
 */
public record Trial(String contender, boolean isOurs, boolean isNew, Run run) {
  public Trial(String contender, boolean isOurs, Run run) {
    this(contender, isOurs, false, run);
  }

  /** Measures once. */
  public interface Run {
    Map<Metric, Double> measure(Effort effort) throws Exception;
  }
}
