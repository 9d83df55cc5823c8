package io.tandem.bench.messaging;

/** Verifies each message's sum and sequence. A first word is {@code sender:8 | sequence:56}. */
class Checker {
  private static final int SENDER_SHIFT = 56;

  private final long[] expected = new long[256];
  private final long words;
  private final boolean seesEveryMessage;

  Checker(int length, boolean seesEveryMessage) {
    this.words = length / Long.BYTES;
    this.seesEveryMessage = seesEveryMessage;
    for (int sender = 0; sender < expected.length; sender++) {
      expected[sender] = firstWordOf(sender);
    }
  }

  static long firstWordOf(int sender) {
    return (long) sender << SENDER_SHIFT;
  }

  void check(long first, long sum) {
    int sender = (int) (first >>> SENDER_SHIFT);
    boolean inSequence = seesEveryMessage ? first == expected[sender] : first >= expected[sender];
    if (!inSequence || sum != first * words + words * (words - 1) / 2) {
      throw new IllegalStateException(
          "message " + first + " is torn, or is not " + expected[sender]);
    }
    expected[sender] = first + 1;
  }
}
