package io.tandem.bench.messaging;

import java.nio.file.Path;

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

  boolean copies() {
    return manner == Setup.Manner.COPYING;
  }
}
