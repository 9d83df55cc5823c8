package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.fail;

import io.tandem.atomic.NativeMemory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;

/**
 * A file in which a topic's peers record what became of each message. It holds whether senders
 * should rest, how many ids each has been issued, the highest that each group has had from each,
 * and from offset 64 an int for each id:
 *
 * <pre>
 * | acknowledged:8 | late:6 | deliveries:6 | late:6 | deliveries:6 |, for groups 1 and 0
 * </pre>
 *
 * <p>An id is its sender's number plus {@link #SENDERS} for each earlier id of that sender. A
 * message is late if its group first gets it after a later one of its sender.
 */
final class TopicLedger implements AutoCloseable {
  static final int SENDERS = 3;
  static final int DRAIN_LIMIT = 16;

  private static final int RESTING = 0;
  private static final int IDS_ISSUED = 4;
  private static final int HIGHEST = 16;
  private static final int ENTRIES = 64;
  private static final int BITS_PER_GROUP = 12;
  private static final int LATE = 1 << 6;
  private static final int ACKNOWLEDGED = 1 << 24;
  private static final long BYTES = 1L << 29;

  private final NativeMemory memory;

  /** Of one group. The last is the fewest deaths that can explain its repeats. */
  record Audit(int delivered, int lost, int late, int deathsForRepeats) {}

  /** Covers one sender's surplus deliveries with as few batches as it can. */
  private static final class Batches {
    private final Queue<Integer> starts = new ArrayDeque<>();
    private int position;
    private int lastSurplus;

    /** The fewest if a batch may have gaps, and the fewest if it may have any length. */
    int shortOnes;

    int contiguousOnes;

    void next(int surplus) {
      position++;
      while (!starts.isEmpty() && position - starts.peek() >= DRAIN_LIMIT) {
        starts.remove();
      }
      for (; starts.size() < surplus; shortOnes++) {
        starts.add(position);
      }
      contiguousOnes += Math.max(surplus - lastSurplus, 0);
      lastSurplus = surplus;
    }
  }

  TopicLedger(Path file) throws IOException {
    memory = NativeMemory.map(file, BYTES);
  }

  void letSendersRest(boolean rest) {
    memory.setInt(RESTING, rest ? 1 : 0);
  }

  /** Returns the first of {@code count} ids in a row. */
  int newIds(int sender, int count) {
    while (memory.getInt(RESTING) != 0) {
      LockSupport.parkNanos(1_000_000);
    }
    int id = memory.getAndAddInt(IDS_ISSUED + 4L * sender, count) * SENDERS + sender;
    if (entryOf(id + count * SENDERS) >= BYTES) {
      fail("the ledger is full");
    }
    return id;
  }

  void acknowledge(int id) {
    memory.getAndAddInt(entryOf(id), ACKNOWLEDGED);
  }

  /** Returns the id, or fails if no sender was given it. */
  int checkIssued(int id) {
    if (id < 0 || id / SENDERS >= memory.getInt(IDS_ISSUED + 4L * (id % SENDERS))) {
      fail("message " + id + " is whole, but the ledger never issued its id");
    }
    return id;
  }

  void deliver(int id, int group) {
    int shift = BITS_PER_GROUP * group;
    long highest = HIGHEST + 4L * (group * SENDERS + id % SENDERS);
    if ((memory.getAndAddInt(entryOf(id), 1 << shift) >> shift) % LATE == 0) {
      if (id < memory.getInt(highest)) {
        memory.getAndAddInt(entryOf(id), LATE << shift);
      }
      memory.setInt(highest, id);
    }
  }

  Audit audit(int group) {
    int delivered = 0;
    int lost = 0;
    int deathsForRepeats = 0;
    int late = 0;
    for (int sender = 0; sender < SENDERS; sender++) {
      Batches repeats = new Batches();
      int end = memory.getInt(IDS_ISSUED + 4L * sender) * SENDERS;
      for (int id = sender; id < end; id += SENDERS) {
        int entry = memory.getInt(entryOf(id));
        int marks = entry >> (BITS_PER_GROUP * group);
        if (marks % LATE > 0) {
          delivered++;
          repeats.next(marks % LATE - 1);
          late += marks / LATE % LATE;
        } else {
          lost += entry / ACKNOWLEDGED;
        }
      }
      deathsForRepeats += Math.max(repeats.shortOnes, repeats.contiguousOnes);
    }
    return new Audit(delivered, lost, late, deathsForRepeats);
  }

  private static long entryOf(int id) {
    return ENTRIES + 4L * id;
  }

  @Override
  public void close() {
    memory.close();
  }
}
