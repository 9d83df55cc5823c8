package io.tandem.internal.views;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

class SnapshotQueueTest {
  /** Its size is out of date, as that of a queue in use may be. */
  private static final class Busy extends SnapshotQueue<Integer> {
    private final long failedTries;

    Busy(long failedTries) {
      this.failedTries = failedTries;
    }

    @Override
    protected List<Integer> snapshot() {
      SnapshotRetries retries = new SnapshotRetries();
      for (long tries = 0; tries < failedTries; tries++) {
        retries.awaitNextTry();
      }
      return List.of(1, 2, 3);
    }

    @Override
    public int size() {
      return 2;
    }

    @Override
    public boolean offer(Integer element) {
      return false;
    }

    @Override
    public Integer poll() {
      return null;
    }

    @Override
    public Integer peek() {
      return null;
    }
  }

  @Test
  void readersBelieveTheSnapshotAndNotTheSize() {
    Queue<Integer> queue = new Busy(3);
    assertEquals(List.of(1, 2, 3), List.of(queue.toArray()));
    assertEquals(List.of(1, 2, 3), queue.stream().toList());
    assertEquals(List.of(1, 2, 3), queue.parallelStream().toList());
  }

  @Test
  void endlessChangeEndsAnIteratorButNotToString() {
    Queue<Integer> queue = new Busy(Long.MAX_VALUE);
    assertThrows(ConcurrentModificationException.class, queue::iterator);
    assertTrue(queue.toString().contains("changed faster than it could be copied"));
  }
}
