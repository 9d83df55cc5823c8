package io.tandem.internal.waiting;

import io.tandem.internal.queue.QueueHandle;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import org.jspecify.annotations.Nullable;

/**
 * A receiver's channel for a selector, which is made when it is first asked for. MessageReceiver
 * has the contract. Only the receiver refers to this, so that its lookout can tell when the
 * receiver has been dropped. {@code unreadCopies} is what a watcher has yet to hand over.
 */
public final class Notifier {
  private final QueueHandle handle;
  private @Nullable Lookout lookout;
  private boolean isClosed;

  public Notifier(QueueHandle handle) {
    this.handle = handle;
  }

  public synchronized SelectableChannel channel(int unreadCopies) throws IOException {
    if (isClosed) {
      throw handle.closedFailure();
    }
    if (lookout == null || !lookout.channel().isOpen()) {
      dismissLookout();
      lookout = new Lookout(handle, this);
      lookout.rearm(unreadCopies);
    }
    return lookout.channel();
  }

  public synchronized void rearm(int unreadCopies) {
    if (lookout != null) {
      lookout.rearm(unreadCopies);
    }
  }

  /** To precede the handle's close, which the lookout's hold would outlast. */
  public synchronized void close() {
    isClosed = true;
    dismissLookout();
  }

  private void dismissLookout() {
    if (lookout != null) {
      lookout.close();
      lookout = null;
    }
  }
}
