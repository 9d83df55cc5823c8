package io.tandem.deque;

import io.tandem.internal.foreign.CriticalCalls;
import io.tandem.internal.foreign.OutOfLine;
import io.tandem.internal.jni.NativeDeques;
import java.lang.invoke.MethodHandle;

/** Makes one attempt at an offer or a poll on a native deque, as a critical call. */
final class CriticalTries {
  private static final MethodHandle OFFER =
      CriticalCalls.link(
          NativeDeques.class, "tryOffer", int.class, long.class, int.class, int.class, long.class);
  private static final MethodHandle POLL =
      CriticalCalls.link(
          NativeDeques.class, "tryPoll", long.class, long.class, int.class, int.class);

  private CriticalTries() {}

  /** Initialises the class, which is too slow to leave to a first offer. */
  static void link() {}

  static int offer(long deque, int slot, int side, long value) {
    try {
      return (int) OFFER.invokeExact(deque, slot, side, value);
    } catch (Throwable e) {
      throw OutOfLine.rethrown(e);
    }
  }

  static long poll(long deque, int slot, int side) {
    try {
      return (long) POLL.invokeExact(deque, slot, side);
    } catch (Throwable e) {
      throw OutOfLine.rethrown(e);
    }
  }
}
