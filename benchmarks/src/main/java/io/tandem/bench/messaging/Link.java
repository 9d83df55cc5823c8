package io.tandem.bench.messaging;

import java.nio.file.Path;
import java.util.List;
import java.util.function.ToIntFunction;

/**
 * One one-way connection, of any transport.
 *
 * @param path where its files go, in shared memory
 * @param length of every message: a multiple of 8
 * @param senders how many will connect
 * @param group in a broadcast, which of the receivers this is; otherwise 0
 */
record Link(Path path, int length, int senders, Setup.Manner manner, int group) {
  /** Every transport's buffer. */
  static final int CAPACITY = 16 << 20;

  static final int RECEIVE_LIMIT = 256;

  boolean sleeps() {
    return manner == Setup.Manner.SLEEPING;
  }

  /**
   * Returns a receiver that polls with the first handler, or with each in turn if the manner says
   * so. They must be of different classes, as separate lambdas are.
   */
  <H> Transport.Receiver receiverWith(List<H> handlers, ToIntFunction<H> poll) {
    if (manner != Setup.Manner.THREE_HANDLERS) {
      H only = handlers.get(0);
      return () -> poll.applyAsInt(only);
    }
    int[] next = {0};
    return () -> {
      next[0] = (next[0] + 1) % handlers.size();
      return poll.applyAsInt(handlers.get(next[0]));
    };
  }

  boolean copies() {
    return manner == Setup.Manner.COPYING;
  }
}
