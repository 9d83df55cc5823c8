package io.tandem.internal.waiting;

import java.util.Comparator;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;

/**
 * The virtual threads that wait at one wait point. A virtual thread needs a platform thread as its
 * proxy to sleep on the event count, so only two leaders do that, and the rest park. The leaders
 * are the one with the shortest message, which fits first, and the one that came first, which must
 * not starve.
 */
final class VirtualWaiters {
  /** A leader that is overtaken keeps its proxy thread until its sleep ends. */
  private static final int MOST_PROXIES = 8;

  record Entry(int length, long number, Thread thread) {}

  private final NavigableSet<Entry> byArrival =
      new TreeSet<>(Comparator.comparingLong(Entry::number));
  private final NavigableSet<Entry> byLength =
      new TreeSet<>(Comparator.comparingInt(Entry::length).thenComparingLong(Entry::number));
  private long arrivals;
  private int proxies;

  synchronized Entry join(int length) {
    Entry entry = new Entry(length, arrivals++, Thread.currentThread());
    try {
      byArrival.add(entry);
      byLength.add(entry);
      return entry;
    } catch (OutOfMemoryError e) {
      byArrival.remove(entry); // or nobody behind it would ever come first
      throw e;
    }
  }

  /**
   * Returns true if the thread is to sleep on the event count, and then {@link #releaseProxy} must
   * follow.
   */
  boolean acquireProxyOrPark(Entry entry, long nanos) {
    boolean leads;
    synchronized (this) {
      leads = entry.equals(byArrival.first()) || entry.equals(byLength.first());
      if (leads && proxies < MOST_PROXIES) {
        proxies++;
        return true;
      }
    }
    if (leads) {
      WaitPoint.nap(nanos);
    } else {
      LockSupport.parkNanos(this, nanos);
    }
    return false;
  }

  synchronized void releaseProxy() {
    proxies--;
  }

  synchronized void leave(Entry entry) {
    leave(entry, byArrival);
    leave(entry, byLength);
  }

  private static void leave(Entry entry, NavigableSet<Entry> order) {
    boolean wasFirst = entry.equals(order.first());
    order.remove(entry);
    if (wasFirst && !order.isEmpty()) {
      LockSupport.unpark(order.first().thread());
    }
  }
}
