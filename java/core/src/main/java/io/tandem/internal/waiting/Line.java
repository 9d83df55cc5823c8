package io.tandem.internal.waiting;

import java.util.Comparator;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;

/**
 * The virtual threads that wait at one wait point. Each that sleeps on the event count needs a
 * platform thread to stand in, so only two lead, and the rest park: the one with the shortest
 * message, which fits first, and the one that came first, which must not starve.
 */
final class Line {
  /** A leader that is overtaken keeps its stand-in until its sleep ends. */
  private static final int MOST_STAND_INS = 8;

  record Place(int length, long number, Thread thread) {}

  private final NavigableSet<Place> byArrival =
      new TreeSet<>(Comparator.comparingLong(Place::number));
  private final NavigableSet<Place> byLength =
      new TreeSet<>(Comparator.comparingInt(Place::length).thenComparingLong(Place::number));
  private long arrivals;
  private int standIns;

  synchronized Place join(int length) {
    Place place = new Place(length, arrivals++, Thread.currentThread());
    try {
      byArrival.add(place);
      byLength.add(place);
      return place;
    } catch (OutOfMemoryError e) {
      byArrival.remove(place); // or nobody behind it would ever come first
      throw e;
    }
  }

  /**
   * Returns true if the thread is to sleep on the event count, and then {@link #stepBack} must
   * follow.
   */
  boolean stepUpOrPark(Place place, long nanos) {
    boolean leads;
    synchronized (this) {
      leads = place.equals(byArrival.first()) || place.equals(byLength.first());
      if (leads && standIns < MOST_STAND_INS) {
        standIns++;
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

  synchronized void stepBack() {
    standIns--;
  }

  synchronized void leave(Place place) {
    leave(place, byArrival);
    leave(place, byLength);
  }

  private static void leave(Place place, NavigableSet<Place> order) {
    boolean wasFirst = place.equals(order.first());
    order.remove(place);
    if (wasFirst && !order.isEmpty()) {
      LockSupport.unpark(order.first().thread());
    }
  }
}
