package io.tandem.cli.demo;

import java.nio.ByteBuffer;

/**
 * Four words: the sender's number, a sequence number, and two that follow from those, so that a
 * torn message shows. {@code demo_sender.c} writes the same.
 */
final class Message {
  static final int BYTES = 32;

  private Message() {}

  static void write(ByteBuffer buffer, int at, int sender, long sequence) {
    buffer.putLong(at, sender);
    buffer.putLong(at + 8, sequence);
    buffer.putLong(at + 16, ~sequence);
    buffer.putLong(at + 24, sequence * 31 + sender);
  }

  /** Adds the message to its sender's tally, or throws if it is torn, foreign or out of order. */
  static void check(ByteBuffer buffer, int at, int length, Tally[] tallies) {
    long sender = buffer.getLong(at);
    long sequence = buffer.getLong(at + 8);
    if (length != BYTES
        || buffer.getLong(at + 16) != ~sequence
        || buffer.getLong(at + 24) != sequence * 31 + sender) {
      throw new IllegalStateException("message " + sequence + " of sender " + sender + " is torn");
    }
    if (sender < 0 || sender >= tallies.length) {
      throw new IllegalStateException("message " + sequence + " is from no sender of the demo");
    }
    tallies[(int) sender].add(sequence);
  }
}
