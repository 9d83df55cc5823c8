package io.tandem.internal.records;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.queue.QueueHandle;
import io.tandem.ipc.Ring;
import io.tandem.testing.SharedMemoryFolder;
import java.lang.reflect.Field;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Stops a drain where a race with a close only sometimes finds it. */
class DrainGuardTest {
  private QueueHandle handle;
  private DrainGuard guard;

  @BeforeEach
  void enter(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws Exception {
    Field field = Ring.class.getDeclaredField("handle");
    field.setAccessible(true);
    handle = (QueueHandle) field.get(Ring.openReceiver(folder.resolve("ring")));
    guard = new DrainGuard(handle);
    guard.enter();
  }

  @Test
  void aCloseWaitsForADrainThatIsInTheLibrary() throws InterruptedException {
    Thread closer = new Thread(guard::close);
    closer.start();
    Thread.State state;
    while ((state = closer.getState()) != Thread.State.TIMED_WAITING
        && state != Thread.State.TERMINATED) {
      Thread.sleep(1);
    }
    boolean wasFreed = isFreed();
    guard.leave();
    closer.join();
    assertEquals(Thread.State.TIMED_WAITING, state);
    assertFalse(wasFreed);
    assertTrue(isFreed());
  }

  @Test
  void aCloseUnderAHandlerReturnsAndTheDrainFreesTheHandle() {
    guard.beforeHandler();
    guard.close();
    assertFalse(isFreed());
    guard.leave();
    assertTrue(isFreed());
  }

  private boolean isFreed() {
    if (!handle.tryHold()) {
      return true;
    }
    handle.drop();
    return false;
  }
}
