package io.tandem.internal.messages;

import io.tandem.ipc.BatchHandler;
import io.tandem.ipc.MessageHandler;
import org.jspecify.annotations.Nullable;

/**
 * Tells batch handlers from plain ones. Before JDK 23 a failing instanceof on an interface scans a
 * table, which takes longer than a message does, so the last plain class is remembered.
 */
public final class HandlerSorter {
  /** Races are fine: whatever a thread finds here is a plain class. */
  private @Nullable Class<?> plainClass;

  public @Nullable BatchHandler asBatchHandler(MessageHandler handler) {
    if (handler.getClass() == plainClass) {
      return null;
    }
    if (handler instanceof BatchHandler batchHandler) {
      return batchHandler;
    }
    plainClass = handler.getClass();
    return null;
  }

  /** A closed queue must not keep a handler's class loader. */
  public void forget() {
    plainClass = null;
  }
}
