package io.tandem.bench.messaging;

import java.nio.file.Path;

/**
 * One one-way connection, of any transport.
 *
 * @param path where its files go, in shared memory
 * @param length of every message: a multiple of 8
 * @param senders how many will connect
 * @param sleeps whether a receiver should block, where the transport can
 */
record Link(Path path, int length, int senders, boolean sleeps) {
  /** Every transport's buffer. */
  static final int CAPACITY = 16 << 20;

  static final int RECEIVE_LIMIT = 256;
}
