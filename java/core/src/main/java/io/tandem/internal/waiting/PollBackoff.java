package io.tandem.internal.waiting;

/**
 * Keeps a ring's receiver from slowing the sender by polling too often, as the C library does for a
 * FIFO's.
 *
 * <p>Each poll of the ring takes a cache line from the sender, which then stalls to get it back. So
 * a receiver that has just caught up with a run of messages waits before its next poll, in
 * proportion to that run. A lone message is never delayed.
 */
public final class PollBackoff {
  private static final int NANOS_PER_MESSAGE = 200;
  private static final int LONGEST_RUN = 40;

  private final int longestRun;
  private int run;
  private boolean isPauseDue;
  private long nextPoll;

  /** A busy-spinning handle has asked for the least latency, so it has no backoff. */
  public PollBackoff(boolean busySpin) {
    longestRun = busySpin ? 0 : LONGEST_RUN;
  }

  public void note(int taken, boolean hasCaughtUp) {
    int length = run + Math.min(taken, longestRun - run);
    run = hasCaughtUp ? 0 : length;
    if (hasCaughtUp && length > 1) {
      isPauseDue = true;
      nextPoll = System.nanoTime() + (long) length * NANOS_PER_MESSAGE;
    }
  }

  public void beforePoll() {
    if (isPauseDue) {
      isPauseDue = false;
      while (System.nanoTime() - nextPoll < 0) {
        Thread.onSpinWait();
      }
    }
  }
}
