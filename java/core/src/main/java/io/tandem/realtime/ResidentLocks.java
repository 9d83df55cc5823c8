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
 * <p>Only its owner can unlock a lock, and only through the real pages. So those stay after a close
 * for as long as a call is in progress or a live thread holds a lock, and the last to go blanks
 * them.
 *
 * <p>A caller notes that its call begins or ends, and then reads whether the region is closed. A
 * closer does the reverse. Each needs a fence in between, and the closer's serves for both.
 */
final class ResidentLocks implements Region.Tenant {
  private static final AtomicLong LATEST_NUMBER = new AtomicLong();

  final long number = LATEST_NUMBER.incrementAndGet();

  private final Region region;
  private final Map<Long, Holds> holdsByOffset = new ConcurrentHashMap<>();

  // Guarded by this.
  private boolean areCallersFenced;
  private boolean isVacated;

  private ResidentLocks(Region region) {
    this.region = region;
  }

  static ResidentLocks of(Region region) {
    return (ResidentLocks) region.tenant(ResidentLocks::new);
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
    vacateIfUnused();
  }

  /** For a closed region. Its owner could not finish its changes, so the next one is told. */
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

  /** The calls are read first, since one that has left has recorded its hold. */
  synchronized void vacateIfUnused() {
    if (!isVacated && areCallersFenced && !Locker.isAnyCallingIn(number) && !isAnyHeld()) {
      isVacated = true;
      region.blank();
      holdsByOffset.clear();
    }
  }

  private boolean isAnyHeld() {
    return holdsByOffset.values().stream().anyMatch(Holds::areOfLiveThread);
  }
}
