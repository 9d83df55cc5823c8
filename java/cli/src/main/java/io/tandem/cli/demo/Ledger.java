package io.tandem.cli.demo;

import static io.tandem.atomic.MemoryOrder.RELAXED;

import io.tandem.atomic.NativeMemory;
import java.io.IOException;
import java.nio.file.Path;

/**
 * A file, apart from the FIFO, in which the demo's processes record what they did: a line for each
 * sender with its count, a line of signals, and then each message's number of deliveries.
 */
final class Ledger implements AutoCloseable {
  static final int SENDERS = 2;

  private static final int LINE_BYTES = 128;
  private static final int SIGNALS = SENDERS * LINE_BYTES;
  private static final int DELIVERIES = SIGNALS + LINE_BYTES;

  /** A signal that a process gives once. */
  enum Signal {
    SURVIVOR_READY(0),
    VICTIM_READY(4),
    VICTIM_IN_HANDLER(8),
    ALL_DONE(12);

    private final int offset;

    Signal(int offset) {
      this.offset = SIGNALS + offset;
    }
  }

  private final NativeMemory memory;
  private final int messagesEach;

  Ledger(Path file, int messagesEach) throws IOException {
    this.messagesEach = messagesEach;
    memory = NativeMemory.map(file, offsetOf(SENDERS, 0));
  }

  private long offsetOf(int sender, int sequence) {
    return DELIVERIES + ((long) sender * messagesEach + sequence) * Integer.BYTES;
  }

  int sentBy(int sender) {
    return memory.getInt((long) sender * LINE_BYTES);
  }

  int deliveriesOf(int sender, int sequence) {
    return memory.getInt(offsetOf(sender, sequence), RELAXED);
  }

  void deliver(int sender, int sequence) {
    memory.getAndAddInt(offsetOf(sender, sequence), 1, RELAXED);
  }

  void give(Signal signal) {
    memory.setInt(signal.offset, 1);
  }

  boolean isGiven(Signal signal) {
    return memory.getInt(signal.offset) != 0;
  }

  @Override
  public void close() {
    memory.close();
  }
}
