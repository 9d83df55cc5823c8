package io.tandem.bench.harness;

import java.util.Map;

/**
 * One contender on one workload. Each run is a fork, in fresh processes.
 *
 * @param isAside whether it is a variant or a baseline, which the summary does not rank
 * @param from the least effort that includes it, if that includes its workload
 */
public record Trial(String contender, boolean isOurs, boolean isAside, Effort from, Run run) {
  public Trial(String contender, boolean isOurs, Run run) {
    this(contender, isOurs, false, Effort.SMOKE, run);
  }

  /** Returns this trial as a variant or baseline, which runs at the given effort and above. */
  public Trial aside(Effort from) {
    return new Trial(contender, isOurs, true, from, run);
  }

  /** Measures once. */
  public interface Run {
    Map<Metric, Double> measure(Effort effort) throws Exception;
  }
}
