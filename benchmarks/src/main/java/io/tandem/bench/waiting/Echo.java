package io.tandem.bench.waiting;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Warmup;
import io.tandem.realtime.Placement;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/** A trial: round trips between two threads that block, beside threads that never do. */
public final class Echo {
  /** A warm-up window lasts the measurement's time divided by this. */
  private static final int WINDOWS = 20;

  private final Histogram times = new Histogram(60_000_000_000L, 3);
  private final Conduit.Sender requests;
  private final Conduit.Receiver replies;

  private Echo(Conduit.Ends there, Conduit.Ends back) {
    requests = there.sender();
    replies = back.receivers().get(0);
    Conduit.Receiver far = there.receivers().get(0);
    Loops.start(() -> back.sender().put(far.take()));
  }

  /**
   * The arguments are a conduit, a count of busy threads, whether all share one core, and a time in
   * milliseconds.
   */
  public static void main(String[] args) throws IOException, InterruptedException {
    Conduit conduit = Conduit.valueOf(args[0]);
    if (Boolean.parseBoolean(args[2])) {
      Placement.setCpu(0); // which new threads inherit
    }
    Echo trial = new Echo(conduit.open(1), conduit.open(1));
    long nanos = TimeUnit.MILLISECONDS.toNanos(Long.parseLong(args[3]));
    Warmup.untilSteady(() -> trial.medianOver(nanos / WINDOWS));
    for (int busy = Integer.parseInt(args[1]); busy > 0; busy--) {
      Loops.start(() -> {});
    }
    Warmup.untilSteady(() -> trial.medianOver(nanos / WINDOWS)).report();
    Metric.P50.print(trial.medianOver(nanos));
    Metric.TIME.print(trial.times.getMean());
    Metric.P99.print((double) trial.times.getValueAtPercentile(99));
  }

  private double medianOver(long nanos) throws IOException, InterruptedException {
    times.reset();
    for (long now = System.nanoTime(), end = now + nanos; now < end; ) {
      now = roundTrip();
    }
    return (double) times.getValueAtPercentile(50);
  }

  private long roundTrip() throws IOException, InterruptedException {
    long start = System.nanoTime();
    requests.put(start);
    if (replies.take() != start) {
      throw new IOException("a reply differs from its request");
    }
    long end = System.nanoTime();
    times.recordValue(end - start);
    return end;
  }
}
