package io.tandem.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;

/** Races against a view's snapshot, on queues whose every possible state is known. */
public final class SnapshotRaces {
  private static final int HELD = 600;
  private static final int BURSTS = 60;

  /** A queue for these races has room for this many. */
  public static final int CAPACITY = HELD + 1;

  private SnapshotRaces() {}

  /**
   * One thread adds the next number and removes the oldest, so each state is a run of numbers, and
   * its start tells when it existed. The thread rests between bursts, to let some copies through.
   */
  public static void assertEachIsAStateDuringItsCall(
      LongConsumer add, Runnable removeOldest, Iterable<Long> oldestFirst) throws Exception {
    LongStream.range(0, HELD).forEach(add);
    AtomicLong removed = new AtomicLong();
    AtomicBoolean done = new AtomicBoolean();
    Threads.race(
        3,
        role -> {
          try {
            for (int step = 0; role == 0 && step < BURSTS * HELD && !done.get(); step++) {
              add.accept(HELD + (long) step);
              removeOldest.run();
              removed.incrementAndGet();
              if (step % HELD == 0) {
                LockSupport.parkNanos(50_000);
              }
            }
            while (role > 0 && !done.get()) {
              checkIfCopied(oldestFirst, removed);
            }
          } finally {
            done.set(true);
          }
        });
    assertTrue(checkIfCopied(oldestFirst, removed), "a queue at rest could not be copied");
  }

  private static boolean checkIfCopied(Iterable<Long> oldestFirst, AtomicLong removed) {
    long earliest = removed.get();
    List<Long> seen = new ArrayList<>();
    try {
      oldestFirst.forEach(seen::add);
    } catch (ConcurrentModificationException changedTooFast) {
      return false;
    }
    assertTrue(seen.size() == HELD || seen.size() == HELD + 1, seen.size() + " elements");
    long first = seen.get(0);
    assertTrue(earliest <= first && first <= removed.get() + 1, first + " was not first meanwhile");
    assertEquals(LongStream.range(first, first + seen.size()).boxed().toList(), seen);
    return true;
  }

  /** A snapshot that races with a close is either complete or throws. */
  public static void assertACloseNeverShowsInOne(Queue<Long> queue, Runnable close)
      throws Exception {
    List<Long> contents = LongStream.range(0, HELD).boxed().toList();
    queue.addAll(contents);
    CountDownLatch copying = new CountDownLatch(1);
    Threads.Task<Boolean> reader =
        Threads.start(
            () -> {
              copying.countDown();
              while (contents.equals(new ArrayList<>(queue))) {
                Thread.onSpinWait();
              }
              return false;
            });
    copying.await();
    close.run();
    assertThrows(IllegalStateException.class, reader::join);
    assertTrue(queue.toString().contains("is closed"), queue.toString());
  }
}
