package io.tandem.internal.waiting;

import io.tandem.internal.jni.NativeNotifierThreads;
import io.tandem.internal.queue.QueueHandle;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.channels.Channel;
import java.nio.channels.Pipe;
import java.nio.channels.SelectableChannel;
import java.util.concurrent.Semaphore;

/**
 * A thread that waits for a message, and then writes to a pipe, since a selector takes only the
 * JDK's own channels. {@code queue/notifier_thread.h} states the invariants.
 *
 * <p>The thread frees everything as it ends: when it is stopped, or soon after the channel is
 * closed or the owner becomes unreachable. The monitor keeps it from doing so during another
 * thread's call.
 */
final class NotifierThread {
  /** Far more than the writes that can come between two rearms. */
  private static final int MOST_SIGNALS = 16;

  private final QueueHandle handle;
  private final WeakReference<Object> owner;
  private final ByteBuffer signals = ByteBuffer.allocateDirect(MOST_SIGNALS);
  private final Semaphore ended = new Semaphore(0);
  private final Pipe pipe;

  /** 0 once it is freed. Until then, this has a hold on the handle. */
  private long address;

  private volatile boolean isStopped;

  /** The caller keeps the handle from being closed meanwhile. */
  NotifierThread(QueueHandle handle, Object owner) throws IOException {
    this.handle = handle;
    this.owner = new WeakReference<>(owner);
    pipe = Pipe.open();
    try {
      // Or an interrupt of the loop's thread would close them.
      pipe.source().configureBlocking(false);
      pipe.sink().configureBlocking(false);
      start();
    } catch (IOException | RuntimeException | Error e) {
      free();
      throw e;
    }
  }

  private synchronized void start() {
    long created = NativeNotifierThreads.create(handle.address);
    if (created == 0) {
      throw new OutOfMemoryError("the system refused native memory for a queue's channel");
    }
    handle.hold();
    address = created;
    Thread thread = new Thread(null, () -> run(created), "tandem-notifier", 0, false);
    thread.setContextClassLoader(null);
    thread.setDaemon(true);
    thread.start();
  }

  SelectableChannel channel() {
    return pipe.source();
  }

  private void run(long notifierThread) {
    try {
      while (!isStopped && channel().isOpen() && !owner.refersTo(null)) {
        if (NativeNotifierThreads.await(notifierThread)) {
          makeReadable();
        }
      }
    } catch (IOException channelIsClosed) {
      // So nobody is listening.
    } finally {
      free();
    }
  }

  private synchronized void makeReadable() throws IOException {
    pipe.sink().write(signals.clear().limit(1));
  }

  /** Does nothing once the channel is closed. */
  synchronized void rearm(int unreadCopies) {
    try {
      if (address != 0) {
        pipe.source().configureBlocking(false); // whatever its user has done to it
        pipe.source().read(signals.clear()); // CLEAR_FIRST
        if (NativeNotifierThreads.rearm(address, unreadCopies)) {
          makeReadable();
        }
      }
    } catch (IOException channelIsClosed) {
      // A pipe that never blocks has no other way to fail.
    }
  }

  /** Returns once all is freed. It is called at most once. */
  void close() {
    stop();
    ended.acquireUninterruptibly();
  }

  private synchronized void stop() {
    if (!isStopped && address != 0) {
      isStopped = true;
      NativeNotifierThreads.stop(address);
    }
  }

  private synchronized void free() {
    try {
      if (address != 0) {
        stop(); // passes on a wake-up that it may have taken
        NativeNotifierThreads.destroy(address);
        address = 0;
        handle.drop();
      }
      closeQuietly(pipe.source());
      closeQuietly(pipe.sink());
    } finally {
      ended.release();
    }
  }

  private static void closeQuietly(Channel end) {
    try {
      end.close();
    } catch (IOException e) {
      // Linux has let go of the descriptor all the same.
    }
  }
}
