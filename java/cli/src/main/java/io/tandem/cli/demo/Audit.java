package io.tandem.cli.demo;

import java.util.List;

/** Counts what one group received, lost and got twice. */
final class Audit {
  long received;
  long lost;
  long repeated;

  /**
   * Adds one sender's messages.
   *
   * @param sent how many of its sends are known to have returned; a killed one may have made more
   * @param tallies those of the group's receivers, in the order that they ran
   */
  void add(long sent, List<Tally> tallies) {
    long reached = 0;
    for (Tally tally : tallies) {
      if (tally.count > 0) {
        long overlap = Math.max(0, Math.min(reached, tally.next) - tally.first);
        long skippedBefore = Math.max(0, tally.first - reached);
        long skippedWithin = tally.next - tally.first - tally.count;
        received += tally.count - overlap;
        repeated += overlap;
        lost += skippedBefore + skippedWithin;
        reached = Math.max(reached, tally.next);
      }
    }
    lost += Math.max(0, sent - reached);
  }

  /** Whether the group got all that the topic says was sent, with no more repeats than allowed. */
  boolean passes(long sent, long allowedRepeats) {
    return lost == 0 && received == sent && repeated <= allowedRepeats;
  }
}
