package io.tandem.realtime;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import io.tandem.testing.Child;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(30)
@SuppressWarnings("LockNotBeforeTry") // each test has a lock of its own, and some abandon it
class HelpingLockTest {
  private final NativeMemory memory = NativeMemory.allocate(HelpingLock.BYTES);
  private final HelpingLock lock = HelpingLock.at(memory, 0);
  private long guarded;

  @Test
  void isReentrantAndOnlyItsOwnerUnlocks() throws Exception {
    assertThrows(IllegalMonitorStateException.class, lock::unlock);
    lock.lock();
    assertTrue(lock.tryLock());
    lock.unlock();
    assertTrue(lock.isHeldByCurrentThread());
    assertFalse(Threads.start(lock::isHeldByCurrentThread).join());
    assertFalse(Threads.<Boolean>start(lock::tryLock).join());
    Threads.start(() -> assertThrows(IllegalMonitorStateException.class, lock::unlock)).join();
    lock.unlock();
    assertThrows(IllegalMonitorStateException.class, lock::previousOwnerDied);
    assertThrows(UnsupportedOperationException.class, lock::newCondition);
  }

  @Test
  void excludesAndPublishes() throws Exception {
    HelpingLock created = HelpingLock.create();
    Threads.race(
        4,
        number -> {
          for (int i = 0; i < 5000; i++) {
            switch (number) {
              case 0 -> created.lockInterruptibly();
              case 1 -> assertTrue(created.tryLock(Long.MAX_VALUE, SECONDS));
              default -> created.lock();
            }
            guarded++;
            created.unlock();
          }
        });
    assertEquals(20_000, guarded);
  }

  @Test
  void aTimedTryWaitsItsWholeTime() throws Exception {
    lock.lock();
    long start = System.nanoTime();
    assertFalse(Threads.start(() -> lock.tryLock(35, MILLISECONDS)).join());
    assertTrue(System.nanoTime() - start >= MILLISECONDS.toNanos(35));
    assertFalse(Threads.start(() -> lock.tryLock(Long.MIN_VALUE, SECONDS)).join());
  }

  @Test
  void anInterruptEndsOnlyAnInterruptibleWait() throws Exception {
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, lock::lockInterruptibly);
    lock.lock();
    var interruptible =
        startWaiter(() -> assertThrows(InterruptedException.class, lock::lockInterruptibly));
    interruptible.thread().interrupt();
    interruptible.join();
    lock.unlock();

    lock.lock();
    var uninterruptible =
        startWaiter(
            () -> {
              lock.lock();
              return lock.isHeldByCurrentThread() && Thread.interrupted();
            });
    uninterruptible.thread().interrupt();
    Thread.sleep(30);
    lock.unlock();
    assertTrue(uninterruptible.join());
  }

  @Test
  void theNextOwnerAloneIsToldOfAThreadThatEnded() throws Exception {
    assertTrue(Threads.<Boolean>start(lock::tryLock).join());
    lock.lock();
    assertTrue(lock.previousOwnerDied());
    lock.unlock();
    lock.lock();
    assertFalse(lock.previousOwnerDied());
  }

  @Test
  void aTryIsEnoughOnceTheOwnerHasBeenJoined() throws Exception {
    for (int round = 0; round < 200; round++) {
      Thread owner = new Thread(lock::lock);
      owner.start();
      owner.join();
      assertTrue(round % 2 == 0 ? lock.tryLock() : lock.tryLock(0, SECONDS), "round " + round);
      assertTrue(lock.previousOwnerDied());
      lock.unlock();
    }
  }

  @Test
  @Tag("processes")
  void theNextOwnerIsToldOfAKilledProcess(@TempDir Path folder) throws Exception {
    List<String> command = Child.java(Holder.class);
    command.add(folder.resolve("lock").toString());
    try (NativeMemory file = NativeMemory.map(folder.resolve("lock"), 64);
        Child holder = new Child(command)) {
      HelpingLock shared = HelpingLock.at(file, 4);
      assertEquals("locked", holder.readLine());
      assertFalse(shared.tryLock(5, MILLISECONDS));
      holder.kill();
      assertTrue(shared.tryLock());
      assertTrue(shared.previousOwnerDied());
      shared.unlock();
    }
  }

  static final class Holder {
    private Holder() {}

    public static void main(String[] args) throws IOException {
      HelpingLock.at(NativeMemory.map(Path.of(args[0]), 64), 4).lock();
      System.out.println("locked");
      System.in.read();
    }
  }

  @Test
  void closingTheMemoryEndsAWaitWithAnException() throws Exception {
    lock.lock();
    var waiter = startWaiter(() -> assertThrows(IllegalStateException.class, lock::lock));
    memory.close();
    assertEquals("the lock's memory is closed", waiter.join().getMessage());
    assertThrows(IllegalStateException.class, lock::unlock);
    assertThrows(IllegalStateException.class, () -> HelpingLock.at(memory, 0));
  }

  @Test
  void aBadOffsetIsRefused() {
    NativeMemory wrapped = NativeMemory.wrap(ByteBuffer.allocateDirect(32));
    assertThrows(IndexOutOfBoundsException.class, () -> HelpingLock.at(wrapped, -4));
    assertThrows(IndexOutOfBoundsException.class, () -> HelpingLock.at(wrapped, 20));
    assertThrows(IllegalArgumentException.class, () -> HelpingLock.at(wrapped, 2));
    wrapped.setInt(28, 12345);
    HelpingLock dirty = HelpingLock.at(wrapped, 16);
    assertTrue(
        assertThrows(IllegalStateException.class, dirty::lock).getMessage().contains("offset 16"));
  }

  @Test
  void allocatesNothing() throws Exception {
    Threads.Body body =
        run -> {
          lock.lock();
          lock.unlock();
        };
    assertEquals(0, Threads.bytesAllocatedBy(body));
  }

  /** The kernel sets the sign bit of the lock's first word when a thread starts to wait. */
  private <T> Threads.Task<T> startWaiter(Callable<T> body) throws InterruptedException {
    Threads.Task<T> task = Threads.start(body);
    while (memory.getInt(0) >= 0 && !task.result().isDone()) {
      Thread.sleep(1);
    }
    return task;
  }
}
