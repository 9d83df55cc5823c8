package io.tandem.internal.waiting;

/**
 * How long a wait may spin before it sleeps. {@code queue/spin_budget.h} has the same rule, and its
 * reasons. A handle's waiters share it without synchronization, since it only times a spin.
 */
final class SpinBudget {
  static final long NOT_QUICK = Long.MAX_VALUE;

  private static final int QUICK_NANOS = 15_000;
  private static final int MOST_AFFORDED_NANOS = 60_000;
  private static final int LONGEST_SPIN_NANOS = 100_000;
  private static final int MOST_NANOS = 3 * LONGEST_SPIN_NANOS;
  private static final int WAITS_PER_PROBE = 128;
  private static final int WAITS_AFTER_HINDERING = 1024;

  private int nanos;
  private int waitsToProbe;
  private long lastEnd;

  int allowance() {
    if (nanos == 0 && --waitsToProbe < 0) {
      waitsToProbe = WAITS_PER_PROBE;
      nanos = LONGEST_SPIN_NANOS;
    }
    return Math.min(nanos, LONGEST_SPIN_NANOS);
  }

  void spend(long spun) {
    nanos = (int) Math.max(nanos - spun, 0);
  }

  void forfeit(boolean hasSpun) {
    nanos = 0;
    if (hasSpun) {
      waitsToProbe = WAITS_AFTER_HINDERING;
    }
  }

  /** Ends a wait. Its length, and the time at which it was satisfied, count from its start. */
  void earn(long start, long waited, long satisfied) {
    long quick = Math.max(QUICK_NANOS, Math.min((start - lastEnd) / 4, MOST_AFFORDED_NANOS));
    lastEnd = start + waited;
    if (satisfied < quick) {
      nanos = (int) Math.min(nanos + quick, MOST_NANOS);
    }
  }
}
