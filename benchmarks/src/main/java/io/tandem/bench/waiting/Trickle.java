package io.tandem.bench.waiting;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Warmup;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;

/** A trial: one thread sends at a steady rate to receivers that block. */
public final class Trickle {
  /** A sleep overruns by 50 µs, so a faster sender spins to keep time, and its CPU is left out. */
  static final int FASTEST_SLEEPING_RATE = 10_000;

  /** A warm-up window lasts the measurement's time divided by this. */
  private static final int WINDOWS = 20;

  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

  private final Recorder delays = new Recorder(60_000_000_000L, 3);
  private final Conduit.Sender sender;
  private final List<Thread> receivers;

  private Trickle(Conduit.Ends ends) {
    sender = ends.sender();
    receivers = ends.receivers().stream().map(end -> Loops.start(() -> receive(end))).toList();
  }

  /** The arguments are a conduit, a count of receivers, a rate, and a time in milliseconds. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Trickle trial = new Trickle(Conduit.valueOf(args[0]).open(Integer.parseInt(args[1])));
    int rate = Integer.parseInt(args[2]);
    long nanos = TimeUnit.MILLISECONDS.toNanos(Long.parseLong(args[3]));
    if (rate < FASTEST_SLEEPING_RATE) { // too few messages to get the code compiled
      Warmup.untilSteady(() -> trial.medianOver(FASTEST_SLEEPING_RATE, nanos / WINDOWS));
    }
    Warmup.untilSteady(() -> trial.medianOver(rate, nanos / WINDOWS)).report();
    trial.measure(rate, nanos);
  }

  private void receive(Conduit.Receiver receiver) throws IOException, InterruptedException {
    long sent = receiver.take();
    delays.recordValue(System.nanoTime() - sent);
  }

  private double medianOver(int rate, long nanos) throws IOException, InterruptedException {
    return (double) delaysOf(send(rate, nanos)).getValueAtPercentile(50);
  }

  /** Waits for every message. If one is lost, the trial runs into its time limit. */
  private Histogram delaysOf(long messages) throws InterruptedException {
    Histogram all = delays.getIntervalHistogram();
    while (all.getTotalCount() < messages) {
      Thread.sleep(1);
      all.add(delays.getIntervalHistogram());
    }
    return all;
  }

  private void measure(int rate, long nanos) throws IOException, InterruptedException {
    long receiving = -receiversCpu();
    long sending = -THREADS.getCurrentThreadCpuTime();
    long elapsed = -System.nanoTime();
    long sent = send(rate, nanos);
    elapsed += System.nanoTime();
    sending += THREADS.getCurrentThreadCpuTime();
    receiving += receiversCpu();

    Histogram all = delaysOf(sent);
    if (rate <= FASTEST_SLEEPING_RATE) {
      Metric.CPU.print(100.0 * (double) (sending + receiving) / (double) elapsed);
    }
    Metric.RECEIVERS_CPU.print(100.0 * (double) receiving / (double) elapsed);
    Metric.P50.print((double) all.getValueAtPercentile(50));
    Metric.P99.print((double) all.getValueAtPercentile(99));
  }

  private long receiversCpu() {
    return receivers.stream().mapToLong(thread -> THREADS.getThreadCpuTime(thread.getId())).sum();
  }

  private long send(int rate, long nanos) throws IOException, InterruptedException {
    long gap = TimeUnit.SECONDS.toNanos(1) / rate;
    long start = System.nanoTime();
    long count = nanos / gap;
    for (long i = 1; i <= count; i++) {
      sendAt(start + i * gap, rate <= FASTEST_SLEEPING_RATE);
    }
    return count;
  }

  private void sendAt(long due, boolean sleeps) throws IOException, InterruptedException {
    for (long left; (left = due - System.nanoTime()) > 0; ) {
      LockSupport.parkNanos(sleeps ? left : 0);
    }
    sender.put(System.nanoTime());
  }
}
