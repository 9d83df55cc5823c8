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
import org.jspecify.annotations.Nullable;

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
 * priority} is served first, and until then the owner runs at that priority. With no contender,
 * locking and unlocking are one CAS each.
 *
 * <p>A virtual thread that tries to lock gets {@link UnsupportedOperationException}. A call throws
 * {@link IllegalStateException} if the memory is closed, even during a wait, or if the lock belongs
 * to another PID namespace. A wait notices an interrupt or a close within 10 ms, and a locking call
 * that throws has taken nothing. From Linux 5.15 to 7.0, a timeout, an interrupt or a close is
 * noticed only once the owner unlocks or is off its CPU.
 */
public final class HelpingLock implements Lock {
  /** The size of a lock in memory. */
  public static final int BYTES = 16;

  /** Waits are made in slices, since not even a signal interrupts a wait for such a futex. */
  private static final long SLICE_NANOS = 10_000_000;

  // A second in all, for a thread that has ended to get through its exit.
  private static final int ENDING_SLICES = 1000;
  private static final long ENDING_SLICE_NANOS = 1_000_000;

  private final Region region;
  private final long offset;
  private final long address;
  private final boolean isInBorrowedBuffer;
  private final long regionNumber;
  private final Holds holds;

  /** Null if the memory cannot be closed. */
  private final @Nullable RegionLocks regionLocks;

  private HelpingLock(Region region, long offset, @Nullable RegionLocks regionLocks) {
    this.region = region;
    this.offset = offset;
    this.address = region.address() + offset;
    this.isInBorrowedBuffer = regionLocks != null && !region.ownsPages();
    this.regionNumber = regionLocks == null ? Locker.NO_REGION : regionLocks.number;
    this.holds = regionLocks == null ? new Holds() : regionLocks.holdsAt(offset);
    this.regionLocks = regionLocks;
  }

  /**
   * Makes a lock for the threads of this process. The collector frees it.
   *
   * @throws UnsupportedOperationException without the native library
   */
  public static HelpingLock create() {
    NativeLibrary.require("HelpingLock");
    ByteBuffer bytes = ByteBuffer.allocateDirect(2 * BYTES).alignedSlice(Integer.BYTES);
    return new HelpingLock(Region.wrap(bytes), 0, null);
  }

  /**
   * Returns the lock in the {@link #BYTES} bytes at an offset. Zeros are a free lock, so a new file
   * needs no setting up.
   *
   * <p>Closing the memory gives up the locks that the closing thread holds in it. Any other thread
   * keeps its locks, and the memory stays mapped, until it calls {@link #unlock}, which gives one
   * up and then throws. Either way, the next owner finds that the {@link #previousOwnerDied}.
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
    Region region = MemoryRegions.of(memory);
    long sliceStart = memory.address() - region.address();
    return new HelpingLock(region, sliceStart + offset, RegionLocks.of(region));
  }

  @Override
  public void lock() {
    while (!acquire(regionLocks == null ? Long.MAX_VALUE : SLICE_NANOS)) {}
  }

  @Override
  public void lockInterruptibly() throws InterruptedException {
    do {
      Interrupts.check();
    } while (!acquire(SLICE_NANOS));
  }

  @Override
  public boolean tryLock() {
    return acquire(0) || acquireFromEndedOwner();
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
        return acquireFromEndedOwner();
      }
      remaining = nanos - elapsed;
    }
  }

  /**
   * Releases one hold on the lock.
   *
   * @throws IllegalMonitorStateException unless the calling thread holds the lock
   */
  @Override
  public void unlock() {
    if (VirtualThreads.isCurrent()) {
      checkUsable();
      throw failure(Status.NOT_OWNER); // C would mistake it for its carrier
    }
    int status = regionLocks == null ? NativeRealtime.release(address) : releaseIn(regionLocks);
    Reference.reachabilityFence(region);
    if (status != Status.OK) {
      throw failure(status);
    }
  }

  /** Returns whether the calling thread holds the lock. */
  public boolean isHeldByCurrentThread() {
    checkUsable();
    boolean isHeld = !VirtualThreads.isCurrent() && NativeRealtime.isHeld(address);
    checkAfterRead();
    return isHeld;
  }

  /**
   * Returns whether the last owner, or its process, ended without unlocking or had its memory
   * closed, so that the data may be half changed. The result stays the same until the caller gives
   * up the lock; no later owner is told.
   *
   * @throws IllegalMonitorStateException unless the calling thread holds the lock
   */
  public boolean previousOwnerDied() {
    if (!isHeldByCurrentThread()) {
      throw failure(Status.NOT_OWNER);
    }
    boolean died = NativeRealtime.wasInherited(address);
    checkAfterRead();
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
    Locker caller = enter();
    try {
      checkUsable();
      int status = NativeRealtime.acquire(address, nanos);
      if (region.isClosed()) {
        giveBack(status);
        throw closed();
      }
      if (status == Status.OK || status == Status.OWNER_DIED) {
        holds.add(caller);
        return true;
      }
      if (status != Status.TIMED_OUT) {
        throw failure(status);
      }
      return false;
    } finally {
      leave(caller);
    }
  }

  private int releaseIn(RegionLocks closable) {
    Locker caller = enter();
    try {
      if (region.isClosed()) {
        closable.abandonOne(offset, holds);
        throw closed();
      }
      checkBuffer();
      if (holds.areOf(caller)) {
        holds.removeOne();
      }
      return NativeRealtime.release(address);
    } finally {
      leave(caller);
    }
  }

  /** Undoes an acquire. If the previous owner had died, the next owner is still told so. */
  private void giveBack(int status) {
    if (status == Status.OK) {
      NativeRealtime.release(address);
    } else if (status == Status.OWNER_DIED) {
      NativeRealtime.abandon(address);
    }
  }

  /** Waits for an owner whose Java thread has ended, but whose kernel thread has not yet. */
  private boolean acquireFromEndedOwner() {
    long owner = owner();
    Locker ended = Locker.endedOwner(owner);
    if (ended == null) {
      return false;
    }
    for (int slice = 0; slice < ENDING_SLICES; slice++) {
      if (acquire(ENDING_SLICE_NANOS)) {
        return true;
      }
      if (owner() != owner) {
        return false;
      }
    }
    ended.giveUpOn();
    return false;
  }

  private long owner() {
    checkUsable();
    long owner = NativeRealtime.ownerOf(address);
    Reference.reachabilityFence(region);
    return owner;
  }

  /** If the region is open after this, its pages stay until {@link #leave}. */
  private Locker enter() {
    Locker caller = holds.caller();
    caller.beginCallIn(regionNumber);
    return caller;
  }

  private void leave(Locker caller) {
    caller.endCall();
    if (region.isClosed() && regionLocks != null) {
      regionLocks.releasePagesIfUnused();
    }
    Reference.reachabilityFence(region);
  }

  private void checkUsable() {
    checkOpen();
    checkBuffer();
  }

  private void checkBuffer() {
    if (isInBorrowedBuffer) {
      RegionLocks.checkBuffer(region, offset);
    }
  }

  /** A read that met the zero pages of a close has a meaningless result. */
  private void checkAfterRead() {
    checkOpen();
    Reference.reachabilityFence(region);
  }

  private void checkOpen() {
    if (region.isClosed()) {
      throw closed();
    }
  }

  private static IllegalStateException closed() {
    return new IllegalStateException("the lock's memory is closed");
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
