package io.tandem.realtime;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** One file is mapped twice. The mapping that stays open stands for another process. */
@Timeout(60)
@SuppressWarnings("LockNotBeforeTry") // each test has a lock of its own
class ClosingLockTest {
  private interface Wait {
    void on(HelpingLock lock) throws InterruptedException;
  }

  private static final List<Wait> WAITS =
      List.of(HelpingLock::lock, HelpingLock::lockInterruptibly, lock -> lock.tryLock(30, SECONDS));

  /** Its thread outlives each task, since the end of a thread would free what it holds. */
  private final ExecutorService other = Executors.newSingleThreadExecutor();

  private Path file;
  private NativeMemory staying;
  private HelpingLock survivor;

  @BeforeEach
  void mapTheFile(@TempDir Path folder) throws IOException {
    file = folder.toRealPath().resolve("lock");
    staying = map();
    survivor = HelpingLock.at(staying, 0);
  }

  @AfterEach
  void endTheThread() {
    staying.close();
    other.shutdownNow();
  }

  /** It is repeated, since a waiter may notice the close before the lock is handed to it. */
  @RepeatedTest(10)
  void aWaiterThatThrowsHoldsNothing() throws Exception {
    for (Wait wait : WAITS) {
      closeUnderAWaiter(staying, map(), wait);
      assertEquals(1, mappings());
    }
  }

  @Test
  void aWaiterThatThrowsHoldsNothingInAWrappedBuffer() throws Exception {
    for (Wait wait : WAITS) {
      ByteBuffer bytes = ByteBuffer.allocateDirect(HelpingLock.BYTES);
      closeUnderAWaiter(NativeMemory.wrap(bytes), NativeMemory.wrap(bytes), wait);
    }
  }

  private void closeUnderAWaiter(NativeMemory open, NativeMemory closing, Wait wait)
      throws Exception {
    HelpingLock owner = HelpingLock.at(open, 0);
    owner.lock();
    Future<?> waiter = startDoomedWaiter(open, HelpingLock.at(closing, 0), wait);
    closing.close();
    owner.unlock();
    waiter.get();
    assertTrue(owner.tryLock());
    assertFalse(owner.previousOwnerDied());
    owner.unlock();
  }

  @Test
  void theNextOwnerIsStillToldOfADeathAfterAWaiterThrows() throws Exception {
    CountDownLatch locked = new CountDownLatch(1);
    CountDownLatch closed = new CountDownLatch(1);
    var owner =
        Threads.start(
            () -> {
              survivor.lock();
              locked.countDown();
              return closed.await(30, SECONDS);
            });
    locked.await();
    NativeMemory closing = map();
    Future<?> waiter = startDoomedWaiter(staying, HelpingLock.at(closing, 0), HelpingLock::lock);
    closing.close();
    closed.countDown();
    owner.thread().join();
    waiter.get();
    assertFreeAndUnfinished();
  }

  @Test
  void aCloseThatOvertakesLockingOrUnlockingLeavesTheLockFree() throws Exception {
    for (int round = 0; round < 200; round++) {
      NativeMemory closing = map();
      HelpingLock lock = HelpingLock.at(closing, 0);
      CountDownLatch started = new CountDownLatch(1);
      Future<?> racer =
          other.submit(
              () -> assertThrows(IllegalStateException.class, () -> keepLocking(lock, started)));
      started.await();
      closing.close();
      racer.get();
      assertTrue(survivor.tryLock(), "round " + round);
      survivor.unlock();
      assertEquals(1, mappings());
    }
  }

  private static void keepLocking(HelpingLock lock, CountDownLatch started) {
    while (true) {
      lock.lock();
      lock.unlock();
      started.countDown();
    }
  }

  @Test
  void closingGivesUpTheCallersOwnHolds() throws Exception {
    NativeMemory closing = map();
    HelpingLock.at(closing, 0).lock();
    HelpingLock.at(closing, 0).lock();
    Future<Boolean> nextOwner =
        other.submit(() -> survivor.tryLock(10, SECONDS) && survivor.previousOwnerDied());
    awaitAWaiter(staying);
    closing.close();
    assertTrue(nextOwner.get());
    assertEquals(1, mappings());
  }

  @Test
  void anotherThreadKeepsItsLockUntilItUnlocks() throws Exception {
    NativeMemory closing = map();
    HelpingLock lock = HelpingLock.at(closing, 0);
    assertTrue(onOtherThread(() -> lock.tryLock() && lock.tryLock(0, SECONDS)));
    closing.close();
    for (int holds = 2; holds > 0; holds--) {
      assertFalse(survivor.tryLock());
      onOtherThread(() -> assertThrows(IllegalStateException.class, lock::unlock));
    }
    assertFreeAndUnfinished();
    assertEquals(1, mappings());
  }

  @Test
  void closingLeavesAloneWhatIsHeldThroughOtherMemory() throws Exception {
    NativeMemory closing = map();
    HelpingLock lock = HelpingLock.at(closing, 0);
    survivor.lock();
    lock.lock();
    closing.close();
    assertThrows(IllegalStateException.class, lock::unlock);
    assertTrue(survivor.isHeldByCurrentThread());
    survivor.unlock();
    assertFalse(survivor.isHeldByCurrentThread());
  }

  private void assertFreeAndUnfinished() {
    assertTrue(survivor.tryLock());
    assertTrue(survivor.previousOwnerDied());
    survivor.unlock();
  }

  private Future<?> startDoomedWaiter(NativeMemory open, HelpingLock lock, Wait wait)
      throws InterruptedException {
    Future<?> waiter =
        other.submit(() -> assertThrows(IllegalStateException.class, () -> wait.on(lock)));
    awaitAWaiter(open);
    return waiter;
  }

  /** The kernel sets the sign bit of the lock's first word when a thread starts to wait. */
  private static void awaitAWaiter(NativeMemory memory) throws InterruptedException {
    do {
      Thread.sleep(1);
    } while (memory.getInt(0) >= 0);
  }

  private <T> T onOtherThread(Callable<T> body) throws Exception {
    return other.submit(body).get();
  }

  private NativeMemory map() throws IOException {
    return NativeMemory.map(file, HelpingLock.BYTES);
  }

  private long mappings() throws IOException {
    return Files.readAllLines(Path.of("/proc/self/maps")).stream()
        .filter(line -> line.endsWith(file.toString()))
        .count();
  }
}
