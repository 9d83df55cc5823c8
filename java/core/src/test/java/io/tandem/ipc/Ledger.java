package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.fail;

import io.tandem.atomic.NativeMemory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/**
 * A file in which the peers of a FIFO or a ring record what became of each message. peer.c has its
 * head as a struct. From offset 64 it holds an int for each id: {@link #ACKNOWLEDGED} once its send
 * returned, plus one for each time that a handler got it.
 *
 * <p>Senders and receivers have numbers, which a killed one's successor takes over. An id is its
 * sender's number plus {@link #SENDERS} for each earlier id of that sender. A delivery is late if
 * its receiver has already had a later message of that sender.
 */
final class Ledger implements AutoCloseable {
  static final int SENDERS = 2;
  static final int DRAIN_LIMIT = 16;

  private static final int RESTING = 0;
  private static final int LATE = 4;
  private static final int IDS_ISSUED = 8;
  private static final int IN_HAND = 16;
  private static final int HIGHEST_IDS = 24;
  private static final int ENTRIES = 64;
  private static final int ACKNOWLEDGED = 1 << 16;
  private static final long BYTES = 1L << 29;

  private final NativeMemory memory;

  /** How many receivers were killed while handling each id. */
  private final Map<Integer, Integer> deathsInHandler = new HashMap<>();

  record Audit(int acknowledged, int delivered, int repeats, int late) {}

  Ledger(Path file) throws IOException {
    memory = NativeMemory.map(file, BYTES);
  }

  void letSendersRest(boolean rest) {
    memory.setInt(RESTING, rest ? 1 : 0);
  }

  int newId(int sender) {
    while (memory.getInt(RESTING) != 0) {
      LockSupport.parkNanos(1_000_000);
    }
    int id = memory.getAndAddInt(IDS_ISSUED + 4L * sender, 1) * SENDERS + sender;
    if (entryOf(id) >= BYTES) {
      fail("the ledger is full");
    }
    return id;
  }

  void acknowledge(int id) {
    memory.getAndAddInt(entryOf(id), ACKNOWLEDGED);
  }

  void deliver(int id, int receiver) {
    int sender = id % SENDERS;
    if (id < 0 || id / SENDERS >= idsIssuedTo(sender)) {
      fail("message " + id + " is whole, but the ledger never issued its id");
    }
    memory.setInt(IN_HAND + 4L * receiver, id + 1); // first, so that no kill finds it unset
    memory.getAndAddInt(entryOf(id), 1);
    if (id < highestId(receiver, sender)) {
      memory.getAndAddInt(LATE, 1);
    } else {
      memory.setInt(highestIdAt(receiver, sender), id);
    }
  }

  /** Once a drain has returned, none of its messages may come again. */
  void noteDrainEnded(int receiver) {
    memory.setInt(IN_HAND + 4L * receiver, 0);
  }

  /** Allows one repeat of the message that a killed receiver was handling, and of no other. */
  void noteDeath(int receiver) {
    int inHand = memory.getInt(IN_HAND + 4L * receiver);
    if (inHand != 0) {
      deathsInHandler.merge(inHand - 1, 1, Integer::sum);
    }
    noteDrainEnded(receiver);
  }

  int highestId(int receiver, int sender) {
    return memory.getInt(highestIdAt(receiver, sender));
  }

  int lateDeliveries() {
    return memory.getInt(LATE);
  }

  /**
   * Fails if a message was acknowledged and never delivered, or repeated with no death to blame.
   */
  Audit audit() {
    int acknowledged = 0;
    int delivered = 0;
    int repeats = 0;
    for (int sender = 0; sender < SENDERS; sender++) {
      for (int id = sender, end = idsIssuedTo(sender) * SENDERS; id < end; id += SENDERS) {
        int entry = memory.getInt(entryOf(id));
        int deliveries = entry % ACKNOWLEDGED;
        if (entry == ACKNOWLEDGED) {
          fail("message " + id + " was lost");
        }
        if (deliveries > 1 && deliveries > 1 + deathsInHandler.getOrDefault(id, 0)) {
          fail("message " + id + " was repeated needlessly: it came " + deliveries + " times");
        }
        acknowledged += entry / ACKNOWLEDGED;
        delivered += Math.min(deliveries, 1);
        repeats += Math.max(deliveries - 1, 0);
      }
    }
    return new Audit(acknowledged, delivered, repeats, lateDeliveries());
  }

  private int idsIssuedTo(int sender) {
    return memory.getInt(IDS_ISSUED + 4L * sender);
  }

  private static long highestIdAt(int receiver, int sender) {
    return HIGHEST_IDS + 4L * (receiver * SENDERS + sender);
  }

  private static long entryOf(int id) {
    return ENTRIES + 4L * id;
  }

  @Override
  public void close() {
    memory.close();
  }
}
