package io.tandem.cli.demo;

import static io.tandem.atomic.MemoryOrder.RELEASE;

import io.tandem.atomic.NativeMemory;
import java.io.IOException;
import java.nio.file.Path;

/**
 * A file, apart from the topic, in which the demo's processes record what they did. It has a cache
 * line for each sender with its count, one for signals, and one for each receiver with its tallies.
 */
final class Scoreboard implements AutoCloseable {
  // demo_sender.c knows its number, and that its count is the first word.
  static final int C_SENDER = 0;
  static final int JAVA_SENDER = 1;
  static final int SENDERS = 2;

  private static final int LINE_BYTES = 128;
  private static final int SIGNALS = SENDERS * LINE_BYTES;
  private static final int TALLIES = SIGNALS + LINE_BYTES;
  private static final int TALLY_BYTES = 3 * Long.BYTES;

  /** A flag that is raised once. */
  enum Signal {
    START(4),
    VICTIM_MUST_STALL(8),
    VICTIM_IN_HANDLER(12),
    VICTIM_DEAD(16),
    STOP_SENDING(20),
    ALL_DONE(24);

    private final int offset;

    Signal(int offset) {
      this.offset = SIGNALS + offset;
    }
  }

  private final NativeMemory memory;

  Scoreboard(Path file) throws IOException {
    memory = NativeMemory.map(file, TALLIES + (long) Role.values().length * LINE_BYTES);
  }

  /** Returns how many of a sender's sends had returned at its last report. */
  long sentBy(int sender) {
    return memory.getLong((long) sender * LINE_BYTES);
  }

  void recordSent(int sender, long count) {
    memory.setLong((long) sender * LINE_BYTES, count, RELEASE);
  }

  /** The tally is complete only once the receiver has ended or stalled. */
  Tally tallyOf(Role role, int sender) {
    long at = offsetOf(role, sender);
    return new Tally(memory.getLong(at), memory.getLong(at + 8), memory.getLong(at + 16));
  }

  void recordTally(Role role, int sender, Tally tally) {
    long at = offsetOf(role, sender);
    memory.setLong(at, tally.first);
    memory.setLong(at + 8, tally.next);
    memory.setLong(at + 16, tally.count);
  }

  private static long offsetOf(Role role, int sender) {
    return TALLIES + (long) role.number * LINE_BYTES + (long) sender * TALLY_BYTES;
  }

  void reportReady() {
    memory.getAndAddInt(SIGNALS, 1);
  }

  int readyProcesses() {
    return memory.getInt(SIGNALS);
  }

  void raise(Signal signal) {
    memory.setInt(signal.offset, 1);
  }

  boolean isRaised(Signal signal) {
    return memory.getInt(signal.offset) != 0;
  }

  void await(Signal signal) throws InterruptedException {
    while (!isRaised(signal)) {
      Thread.sleep(5);
    }
  }

  @Override
  public void close() {
    memory.close();
  }
}
