package io.tandem.realtime;

import org.jspecify.annotations.Nullable;

/**
 * Who holds one lock through one region, and how often. The lock's own bytes cannot say, since a
 * file may be mapped twice. Only the owner writes this, so the lock orders the writes. The count is
 * kept only in a region that can be closed.
 */
final class Holds {
  private @Nullable Locker latestOwner;
  private long count;

  /** The calling thread, which is most often the latest owner, and then needs no looking up. */
  Locker caller() {
    Locker latest = latestOwner;
    return latest != null && latest.isCurrent() ? latest : Locker.current();
  }

  boolean areOf(Locker locker) {
    return latestOwner == locker && count > 0;
  }

  boolean areOfCaller() {
    Locker owner = latestOwner;
    return count > 0 && owner != null && owner.isCurrent();
  }

  boolean areOfLiveThread() {
    Locker owner = latestOwner;
    return count > 0 && owner != null && owner.isAlive();
  }

  /** After locking. */
  void add(Locker owner) {
    if (latestOwner != owner) {
      latestOwner = owner;
      count = 0;
    }
    count++;
  }

  /** Before unlocking. */
  void removeOne() {
    count--;
  }
}
