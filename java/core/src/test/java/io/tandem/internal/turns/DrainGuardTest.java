package io.tandem.internal.turns;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.queue.CallFlag;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Stops a drain where a race with a close only sometimes finds it. */
class DrainGuardTest extends OpenLock {
  private DrainGuard guard;
  private Turn turn;

  @BeforeEach
  void create() {
    guard = new DrainGuard(handle, lock);
  }

  @Test
  void aCloseWaitsForADrainThatIsInTheLibrary() throws InterruptedException {
    turn = guard.enter();
    Thread closer = new Thread(guard::close);
    closer.start();
    closer.join(400); // longer than it waits for a handler
    boolean wasWaiting = closer.isAlive();
    boolean wasFreed = isFreed();
    guard.leave(turn);
    closer.join();
    assertTrue(wasWaiting);
    assertFalse(wasFreed);
    assertTrue(isFreed());
  }

  @Test
  void aCloseUnderAHandlerReturnsAndTheDrainFreesTheHandle() {
    turn = guard.enter();
    turn.moveTo(CallFlag.IN_HANDLER);
    guard.close();
    assertFalse(isFreed());
    guard.leave(turn);
    assertTrue(isFreed());
  }

  @Test
  void aCloseReturnsOnlyOnceAnotherThreadsShortHoldHasEnded() throws InterruptedException {
    handle.hold();
    Thread closer = new Thread(handle::close);
    closer.start();
    Thread.State state = awaitParkedOrEnded(closer);
    handle.drop();
    closer.join();
    assertEquals(Thread.State.TIMED_WAITING, state);
  }

  private boolean isFreed() {
    if (!handle.tryHold()) {
      return true;
    }
    handle.drop();
    return false;
  }
}
