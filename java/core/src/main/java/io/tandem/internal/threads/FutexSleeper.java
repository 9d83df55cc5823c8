package io.tandem.internal.threads;

import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * A futex wait that an interrupt ends, and that does not pin a virtual thread's carrier. One thread
 * at a time uses it. An interrupted sleep returns with the thread's interrupt status still set.
 */
public abstract class FutexSleeper {
  private static final Executor PROXIES =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          2,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          FutexSleeper::newProxy);

  private InterruptHook hook = new InterruptHook();

  /**
   * Closing an interruptible channel is the JDK's only way to signal an interrupt to a native call.
   */
  private final class InterruptHook extends AbstractInterruptibleChannel {
    long sleep(long nanos) throws AsynchronousCloseException {
      try {
        begin();
        return block(nanos);
      } finally {
        end(true);
      }
    }

    @Override
    protected void implCloseChannel() {
      cancel();
    }
  }

  /** Makes the system call. */
  protected abstract long block(long nanos);

  /** Ends a {@link #block} that is in progress or about to begin. Any thread may call it. */
  protected abstract void cancel();

  /** For a platform thread. Returns what {@link #block} does, or 0 after an interrupt. */
  public final long sleep(long nanos) {
    try {
      return hook.sleep(nanos);
    } catch (AsynchronousCloseException interrupted) {
      hook = new InterruptHook(); // a channel closes only once
      return 0;
    }
  }

  /** For a virtual thread, which parks while a proxy platform thread makes the system call. */
  public final void sleepByProxy(long nanos) {
    Semaphore woken = new Semaphore(0);
    PROXIES.execute(
        () -> {
          block(nanos);
          woken.release();
        });
    try {
      woken.acquire();
    } catch (InterruptedException e) {
      cancel();
      woken.acquireUninterruptibly(); // or the proxy could outlast a close that follows
      Thread.currentThread().interrupt();
    }
  }

  private static Thread newProxy(Runnable task) {
    Thread thread = new Thread(task, "tandem-sleeper");
    thread.setDaemon(true);
    return thread;
  }
}
