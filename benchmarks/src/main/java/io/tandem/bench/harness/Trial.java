package io.tandem.bench.harness;

import java.util.Map;

/** One contender on one workload. Each run is a fork, in fresh processes. */
public record Trial(String contender, boolean isOurs, Run run) {
  /** Measures once. */
  public interface Run {
    Map<Metric, Double> measure(Effort effort) throws Exception;
  }
}
