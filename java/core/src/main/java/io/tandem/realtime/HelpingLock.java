package io.tandem.realtime;

import io.tandem.atomic.NativeMemory;
import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.jni.NativeRealtime;
import io.tandem.internal.jni.Status;
import io.tandem.internal.memory.MemoryRegions;
import io.tandem.internal.memory.Region;
import io.tandem.internal.threads.Interrupts;
import io.tandem.internal.threads.VirtualThreads;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;

/**
 * A reentrant lock whose waiters lend their priority to its owner, and that outlives its owner.
 *
 * <pre>{@code
 * HelpingLock lock = HelpingLock.at(NativeMemory.map(file, 4096), 0);
 * lock.lock();
 * try {
 *   if (lock.previousOwnerDied()) {
 *     repair();
 *   }
 *   update();
 * } finally {
 *   lock.unlock();
 * }
 * }</pre>
 *
 * <p>Platform threads of any process in one PID namespace may share it, C's among them. It orders
 * memory as {@link Lock} prescribes. The waiter of the highest {@linkplain Placement#setPriority
 * priority} is served first, and until then the owner runs at that priority. With no rival, locking
 * and unlocking are one CAS each.
 *
 * <p>A virtual thread that tries to lock gets {@link UnsupportedOperationException}. A call throws
 * {@link IllegalStateException} if the memory is closed, even during a wait, or if the lock belongs
 * to another PID namespace. A wait notices an interrupt or a close within 10 ms.
 */
public final class HelpingLock implements Lock {
  /** The size of a lock in memory. */
  public static final int BYTES = 16;

  /** Nothing but a timeout ends a wait for such a futex, not even a signal. */
  private static final long SLICE_NANOS = 10_000_000;

  private final Region region;
  private final long offset;
  private final long address;
  private final long uninterruptibleSliceNanos;

  private HelpingLock(Region region, long offset, boolean mayBeClosed) {
    this.region = region;
    this.offset = offset;
    this.address = region.address() + offset;
    this.uninterruptibleSliceNanos = mayBeClosed ? SLICE_NANOS : Long.MAX_VALUE;
  }

  /**
   * Makes a lock for the threads of this process. The collector frees it.
   *
   * @throws UnsupportedOperationException without the native library
   */
  public static HelpingLock create() {
    NativeLibrary.require("HelpingLock");
    ByteBuffer bytes = ByteBuffer.allocateDirect(2 * BYTES).alignedSlice(Integer.BYTES);
    return new HelpingLock(Region.wrap(bytes), 0, false);
  }

  /**
   * Returns the lock in the {@link #BYTES} bytes at an offset. Zeros are a free lock, so a new file
   * needs no setting up. Unlock before closing the memory: to other processes, a thread that did
   * not remains the owner until it ends.
   *
   * @throws IndexOutOfBoundsException if those bytes are not all in the memory
   * @throws IllegalArgumentException if their address is not a multiple of 4
   * @throws UnsupportedOperationException without the native library
   */
  public static HelpingLock at(NativeMemory memory, long offset) {
    NativeLibrary.require("HelpingLock");
    if (offset < 0 || offset > memory.size() - BYTES) {
      throw new IndexOutOfBoundsException(
          "a lock's %d bytes at offset %d are outside the memory's %d"
              .formatted(BYTES, offset, memory.size()));
    }
    int unused = memory.getInt(offset); // checks the alignment, and that it is open
    return new HelpingLock(MemoryRegions.of(memory), offset, true);
  }

  @Override
  public void lock() {
    while (!acquire(uninterruptibleSliceNanos)) {}
  }

  @Override
  public void lockInterruptibly() throws InterruptedException {
    do {
      Interrupts.check();
    } while (!acquire(SLICE_NANOS));
  }

  @Override
  public boolean tryLock() {
    return acquire(0);
  }

  @Override
  public boolean tryLock(long time, TimeUnit unit) throws InterruptedException {
    long nanos = unit.toNanos(time);
    long start = System.nanoTime();
    for (long remaining = nanos; ; ) {
      Interrupts.check();
      if (acquire(Math.min(remaining, SLICE_NANOS))) {
        return true;
      }
      long elapsed = System.nanoTime() - start;
      if (elapsed >= nanos) {
        return false;
      }
      remaining = nanos - elapsed;
    }
  }

  /**
   * Undoes one locking.
   *
   * @throws IllegalMonitorStateException unless the calling thread holds the lock
   */
  @Override
  public void unlock() {
    enter();
    // A virtual thread would pass for its carrier.
    int status = VirtualThreads.isCurrent() ? Status.NOT_OWNER : NativeRealtime.release(address);
    leave();
    if (status != Status.OK) {
      throw failure(status);
    }
  }

  /** Returns whether the calling thread holds the lock. */
  public boolean isHeldByCurrentThread() {
    enter();
    boolean isHeld = !VirtualThreads.isCurrent() && NativeRealtime.isHeld(address);
    leave();
    return isHeld;
  }

  /**
   * Returns whether the last owner, or its process, ended without unlocking, so that the data may
   * be half changed. The answer stands until the caller gives up the lock; no later owner is told.
   *
   * @throws IllegalMonitorStateException unless the calling thread holds the lock
   */
  public boolean previousOwnerDied() {
    if (!isHeldByCurrentThread()) {
      throw failure(Status.NOT_OWNER);
    }
    boolean died = NativeRealtime.wasInherited(address);
    leave();
    return died;
  }

  /**
   * Not supported: wait in a {@link WaitQueue} instead.
   *
   * @throws UnsupportedOperationException always
   */
  @Override
  public Condition newCondition() {
    throw new UnsupportedOperationException("a HelpingLock has no conditions; use a WaitQueue");
  }

  private boolean acquire(long nanos) {
    VirtualThreads.refuse("take a HelpingLock");
    enter();
    int status = NativeRealtime.acquire(address, nanos);
    leave();
    return switch (status) {
      case Status.OK, Status.OWNER_DIED -> true;
      case Status.TIMED_OUT -> false;
      default -> throw failure(status);
    };
  }

  private void enter() {
    checkOpen();
    // Native code cannot tell that a wrapped buffer's arena has been closed, but this throws if so.
    byte unused = region.chunkAt(offset).get(Region.indexInChunk(offset));
  }

  /** A call that met the zero pages of a close has locked nothing that anyone else can see. */
  private void leave() {
    checkOpen();
    Reference.reachabilityFence(region);
  }

  private void checkOpen() {
    if (region.isClosed()) {
      throw new IllegalStateException("the lock's memory is closed");
    }
  }

  private RuntimeException failure(int status) {
    return switch (status) {
      case Status.NOT_OWNER ->
          new IllegalMonitorStateException(Thread.currentThread() + " does not hold the lock");
      case Status.FULL -> new IllegalStateException("the lock is already held 2^31 times");
      case Status.UNSUPPORTED ->
          new UnsupportedOperationException("this kernel has no priority-inheriting futexes");
      case Status.DENIED ->
          new IllegalStateException(
              "the lock at offset "
                  + offset
                  + " has been used in another PID namespace, or did not start as zeros; share"
                  + " one namespace, or zero its bytes while nobody uses it");
      default ->
          new IllegalStateException(
              "the kernel refuses the lock at offset " + offset + "; was it overwritten?");
    };
  }
}
