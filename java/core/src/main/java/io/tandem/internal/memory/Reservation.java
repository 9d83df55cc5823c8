package io.tandem.internal.memory;

import java.lang.ref.Reference;

/**
 * Tracks a range of native addresses, which is first open, may then be closed, and is freed only
 * when its last user is unreachable. A closed range does not keep the reaper's thread running, and
 * so does not keep a class loader alive.
 */
public final class Reservation {
  private final long bytes;
  private final Runnable free;
  private final Runnable dropUser = this::dropUser;
  private int users;
  private boolean isOpen = true;

  private Reservation(long bytes, Runnable free) {
    this.bytes = bytes;
    this.free = free;
  }

  /** {@code free} must not refer to a user. If this throws, the range is still the caller's. */
  public static Reservation open(Object user, long bytes, Runnable free) {
    Backlog.reclaimIfLarge();
    Reservation reservation = new Reservation(bytes, free);
    ReaperThread.noteOpened();
    try {
      reservation.keepFor(user);
    } catch (RuntimeException | Error e) {
      ReaperThread.noteClosed();
      throw e;
    }
    return reservation;
  }

  /** The caller keeps any earlier user reachable until it returns. */
  void keepFor(Object user) {
    Reaper.watch(user, dropUser);
    synchronized (this) {
      users++;
    }
    Reference.reachabilityFence(user);
  }

  /**
   * Records that the range is no longer in use. This does not allocate, and may be called again.
   */
  public synchronized void close() {
    if (isOpen) {
      isOpen = false;
      Backlog.add(bytes);
      ReaperThread.noteClosed();
    }
  }

  private synchronized void dropUser() {
    if (--users == 0) {
      close();
      free.run();
      Backlog.remove(bytes);
    }
  }
}
