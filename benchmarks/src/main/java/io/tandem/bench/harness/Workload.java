package io.tandem.bench.harness;

import java.util.List;

/**
 * A job that several contenders do.
 *
 * @param from the least effort that includes it
 * @param maxForks a limit for a workload whose trials are long and hardly vary
 */
public record Workload(String name, Effort from, int maxForks, List<Trial> trials) {
  public Workload(String name, Effort from, List<Trial> trials) {
    this(name, from, Integer.MAX_VALUE, trials);
  }

  /** How a trial is named in progress lines, patterns and targets. */
  public static String label(String workload, String contender) {
    return workload + ": " + contender;
  }
}
