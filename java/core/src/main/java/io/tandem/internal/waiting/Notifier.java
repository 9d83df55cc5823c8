package io.tandem.internal.waiting;

import io.tandem.internal.queue.QueueHandle;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import org.jspecify.annotations.Nullable;

/**
 * A receiver's channel for a selector, which is made when it is first asked for. MessageReceiver
 * has the contract. Only the receiver refers to this, so that its notifier thread can tell when the
 * receiver has been dropped. {@code unreadCopies} is what a watcher has yet to hand over.
 */
public final class Notifier {
  private final QueueHandle handle;
  private @Nullable NotifierThread notifierThread;
  private boolean isClosed;

  public Notifier(QueueHandle handle) {
    this.handle = handle;
  }

  public synchronized SelectableChannel channel(int unreadCopies) throws IOException {
    if (isClosed) {
      throw handle.closedFailure();
    }
    if (notifierThread == null || !notifierThread.channel().isOpen()) {
      stopNotifierThread();
      notifierThread = new NotifierThread(handle, this);
      notifierThread.rearm(unreadCopies);
    }
    return notifierThread.channel();
  }

  public synchronized void rearm(int unreadCopies) {
    if (notifierThread != null) {
      notifierThread.rearm(unreadCopies);
    }
  }

  /** Call this before closing the handle, which the notifier thread's hold would keep alive. */
  public synchronized void close() {
    isClosed = true;
    stopNotifierThread();
  }

  private void stopNotifierThread() {
    if (notifierThread != null) {
      notifierThread.close();
      notifierThread = null;
    }
  }
}
