package io.tandem.bench.deque;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** One thread's own state: its order of operations, and room for a batch. */
final class Scratch {
  /** Every contender is given this one element, so that no competitor pays for boxing. */
  static final Long ELEMENT = 1L;

  private static final int MIX_LENGTH = 4096;

  final long[] longs = new long[AnyDeque.BATCH];
  final List<Long> boxes = new ArrayList<>(Collections.nCopies(AnyDeque.BATCH, ELEMENT));
  final List<Long> drained = new ArrayList<>();

  private final byte[] mix = new byte[MIX_LENGTH];
  private int next;

  Scratch(int seed) {
    Random random = new Random(seed);
    for (int i = 0; i < MIX_LENGTH; i++) {
      int other = random.nextInt(i + 1);
      mix[i] = mix[other];
      mix[other] = (byte) (i % 4);
    }
  }

  /** The paper's mix: equal shares of the four operations, shuffled. */
  long doNextOfMix(AnyDeque deque) {
    switch (mix[next++ & (MIX_LENGTH - 1)]) {
      case 0 -> deque.offerFirst();
      case 1 -> deque.offerLast();
      case 2 -> {
        return deque.pollFirst();
      }
      default -> {
        return deque.pollLast();
      }
    }
    return 0;
  }
}
