package io.tandem.realtime;

import io.tandem.internal.jni.NativeRealtime;
import io.tandem.internal.memory.Region;
import java.lang.ref.Reference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The helping locks in one region, and what closing it does to them.
 *
 * <p>Only its owner can unlock a lock, and only through the real pages. So those stay mapped after
 * a close for as long as a call is in progress or a live thread holds a lock, and the last such
 * thread replaces them with zero pages.
 *
 * <p>A caller notes that its call begins or ends, and then reads whether the region is closed. A
 * closer does the reverse. Each needs a fence in between, and the closer supplies both with {@code
 * membarrier}.
 */
final class RegionLocks implements Region.CloseHook {
  private static final AtomicLong LATEST_NUMBER = new AtomicLong();

  final long number = LATEST_NUMBER.incrementAndGet();

  private final Region region;
  private final Map<Long, Holds> holdsByOffset = new ConcurrentHashMap<>();

  // Guarded by this.
  private boolean areCallersFenced;
  private boolean arePagesReleased;

  private RegionLocks(Region region) {
    this.region = region;
  }

  static RegionLocks of(Region region) {
    return (RegionLocks) region.closeHook(RegionLocks::new);
  }

  Holds holdsAt(long offset) {
    return holdsByOffset.computeIfAbsent(offset, unused -> new Holds());
  }

  @Override
  public synchronized void onClose() {
    areCallersFenced = areCallersFenced || NativeRealtime.fenceThreads();
    for (Map.Entry<Long, Holds> lock : holdsByOffset.entrySet()) {
      while (lock.getValue().areOfCaller()) {
        abandonOne(lock.getKey(), lock.getValue());
      }
    }
    releasePagesIfUnused();
  }

  /**
   * Gives up one of the caller's holds on a lock in a closed region. The caller could not finish
   * its changes, so the next owner is told that it died.
   */
  synchronized void abandonOne(long offset, Holds holds) {
    if (!holds.areOfCaller()) {
      return;
    }
    holds.removeOne();
    try {
      checkBuffer(region, offset);
    } catch (IllegalStateException arenaIsClosed) {
      return;
    }
    NativeRealtime.abandon(region.address() + offset);
    Reference.reachabilityFence(region);
  }

  /**
   * Native code cannot tell that a wrapped buffer's arena has been closed, but this throws if so.
   */
  static void checkBuffer(Region region, long offset) {
    byte unused = region.chunkAt(offset).get(Region.indexInChunk(offset));
  }

  /** The calls are read first, since a call that has returned has already recorded its hold. */
  synchronized void releasePagesIfUnused() {
    if (!arePagesReleased && areCallersFenced && !Locker.isAnyCallingIn(number) && !isAnyHeld()) {
      arePagesReleased = true;
      region.blank();
      holdsByOffset.clear();
    }
  }

  private boolean isAnyHeld() {
    return holdsByOffset.values().stream().anyMatch(Holds::areOfLiveThread);
  }
}
