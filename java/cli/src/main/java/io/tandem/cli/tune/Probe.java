package io.tandem.cli.tune;

import io.tandem.deque.LongDeque;
import java.util.Arrays;
import java.util.LongSummaryStatistics;
import java.util.Random;

/**
 * A process that runs an equal mix of the four operations on a deque that its system properties
 * configure. It prints millions of operations a second alone and contended, and the slowest
 * thread's share.
 */
final class Probe {
  private static final int MIX_LENGTH = 4096;
  private static final int MAX_THREADS = 8;
  private static final long PHASE_MILLIS = 250;

  private final LongDeque deque = LongDeque.create(1 << 20);
  private volatile boolean isRunning;

  public static void main(String[] args) throws InterruptedException {
    Probe probe = new Probe();
    int threads = Math.max(2, Math.min(Runtime.getRuntime().availableProcessors(), MAX_THREADS));
    probe.rates(1);
    probe.rates(threads);
    long alone = probe.rates(1).getSum();
    LongSummaryStatistics together = probe.rates(threads);
    System.out.println(
        (double) alone / 1e6
            + " "
            + (double) together.getSum() / 1e6
            + " "
            + (double) together.getMin() / together.getAverage());
  }

  /** Operations a second, by thread. */
  private LongSummaryStatistics rates(int count) throws InterruptedException {
    long[] done = new long[count];
    Thread[] threads = new Thread[count];
    Arrays.setAll(threads, number -> new Thread(() -> done[number] = work(new Random(number))));
    isRunning = true;
    long start = System.nanoTime();
    Arrays.stream(threads).forEach(Thread::start);
    Thread.sleep(PHASE_MILLIS);
    isRunning = false;
    long elapsed = System.nanoTime() - start;
    for (Thread thread : threads) {
      thread.join();
    }
    return Arrays.stream(done)
        .map(operations -> operations * 1_000_000_000 / elapsed)
        .summaryStatistics();
  }

  private long work(Random random) {
    int[] mix = new int[MIX_LENGTH];
    for (int i = 0; i < MIX_LENGTH; i++) {
      int other = random.nextInt(i + 1);
      mix[i] = mix[other];
      mix[other] = i % 4;
    }
    long done = 0;
    while (isRunning) {
      perform(mix[(int) done++ & (MIX_LENGTH - 1)]);
    }
    return done;
  }

  private void perform(int operation) {
    switch (operation) {
      case 0 -> deque.offerFirst(1);
      case 1 -> deque.offerLast(1);
      case 2 -> deque.pollFirst(0);
      default -> deque.pollLast(0);
    }
  }
}
