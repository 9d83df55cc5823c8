package io.tandem.internal.messages;

import io.tandem.ipc.RelayHandler;

/** What every kind of queue does for a relay. */
public final class Relays {
  private Relays() {}

  /** Ends a batch that a failure has cut short. False if that fails too. */
  public static boolean tryToEnd(RelayHandler relay, Throwable failure) {
    try {
      relay.onBatchEnd();
      return true;
    } catch (Throwable another) {
      if (!another.equals(failure)) {
        failure.addSuppressed(another);
      }
      return false;
    }
  }
}
