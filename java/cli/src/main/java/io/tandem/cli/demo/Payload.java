package io.tandem.cli.demo;

import io.tandem.ipc.Message;

/**
 * Four little-endian words: the sender's number, a sequence number, and two that follow from those,
 * so that a torn message shows. {@code demo_sender.c} writes the same.
 */
final class Payload {
  static final int BYTES = 32;

  private Payload() {}

  static void write(Message message, int sender, long sequence) {
    message.putLongLE(0, sender);
    message.putLongLE(8, sequence);
    message.putLongLE(16, ~sequence);
    message.putLongLE(24, sequence * 31 + sender);
  }

  /** Adds the message to its sender's tally, or throws if it is torn, foreign or out of order. */
  static void check(Message message, Tally[] tallies) {
    long sender = message.getLongLE(0);
    long sequence = message.getLongLE(8);
    if (message.length() != BYTES
        || message.getLongLE(16) != ~sequence
        || message.getLongLE(24) != sequence * 31 + sender) {
      throw new IllegalStateException("message " + sequence + " of sender " + sender + " is torn");
    }
    if (sender < 0 || sender >= tallies.length) {
      throw new IllegalStateException("message " + sequence + " is from no sender of the demo");
    }
    tallies[(int) sender].add(sequence);
  }
}
