package io.tandem.internal.turns;

import static io.tandem.internal.queue.CallFlag.IN_HANDLER;
import static io.tandem.internal.queue.CallFlag.IN_LIBRARY;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Threads;
import org.junit.jupiter.api.Test;

class BiasedLockTest extends OpenLock {
  private long count;

  private Turn takeTurn() {
    Turn turn = lock.enter(IN_LIBRARY);
    turn.release();
    return turn;
  }

  /** The biased path is the one with no atomic update. */
  private static boolean isBiased(Turn turn) {
    boolean isTaken = turn.tryEnterBiased(IN_LIBRARY);
    turn.release();
    return isTaken;
  }

  @Test
  void aLoneThreadHasTheBiasAndEarnsItBackAfterAnotherHasCalled() throws Exception {
    Turn first = takeTurn();
    assertTrue(isBiased(first));
    Threads.start(this::takeTurn).join();
    assertFalse(isBiased(first));
    for (int i = 0; i < BiasedLock.TURNS_THAT_EARN_BIAS; i++) {
      assertFalse(isBiased(takeTurn()));
    }
    assertTrue(isBiased(takeTurn()));
    assertFalse(isBiased(first));
  }

  @Test
  void aTimeoutCountsAgainstAHandlerButNotAgainstTheLibrary() throws Exception {
    Turn turn = lock.enter(IN_HANDLER);
    assertNull(Threads.start(() -> lock.enter(IN_LIBRARY, 1_000_000)).join());
    turn.moveTo(IN_LIBRARY);
    Threads.Task<Turn> waiter = Threads.start(() -> lock.enter(IN_LIBRARY, 0));
    assertEquals(Thread.State.TIMED_WAITING, awaitParkedOrEnded(waiter.thread()));
    turn.release();
    assertNotNull(waiter.join());
  }

  /** A burst is long enough to earn the bias, which the next thread then revokes. */
  @Test
  void turnsExcludeEachOtherWhileTheBiasComesAndGoes() throws Exception {
    int bursts = 20;
    int turns = 3 * BiasedLock.TURNS_THAT_EARN_BIAS;
    Threads.race(
        3,
        number -> {
          for (int burst = 0; burst < bursts; burst++) {
            for (int i = 0; i < turns; i++) {
              Turn turn = lock.enter(IN_LIBRARY);
              count++;
              turn.release();
            }
            Thread.sleep(number + 1);
          }
        });
    assertEquals(3L * bursts * turns, count);
  }
}
