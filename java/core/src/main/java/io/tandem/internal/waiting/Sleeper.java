package io.tandem.internal.waiting;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.threads.StandIns;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import java.util.concurrent.Semaphore;

/**
 * Sleeps on a bell's futex in a way that the JVM can live with: an interrupt ends the sleep, and a
 * virtual thread has a platform thread sleep for it. One thread at a time uses it, with a hold on
 * the handle. An interrupted sleep returns with the thread's status still set. The arguments and
 * the result are those of {@link NativeQueues#sleep}.
 */
final class Sleeper {
  private final QueueHandle handle;
  private final int bell;
  private InterruptHook hook = new InterruptHook();

  /**
   * A channel is the one thing that the JDK tells of an interrupt while a thread is in native code.
   */
  private final class InterruptHook extends AbstractInterruptibleChannel {
    long sleep(int token, long plan, long nanos) throws AsynchronousCloseException {
      try {
        begin();
        return NativeQueues.sleep(handle.address, bell, token, plan, nanos);
      } finally {
        end(true);
      }
    }

    @Override
    protected void implCloseChannel() {
      handle.wakeAll(bell);
    }
  }

  Sleeper(QueueHandle handle, int bell) {
    this.handle = handle;
    this.bell = bell;
  }

  long sleep(int token, long plan, long nanos) {
    try {
      return hook.sleep(token, plan, nanos);
    } catch (AsynchronousCloseException interrupted) {
      hook = new InterruptHook(); // a channel closes only once
      return 0;
    }
  }

  void sleepThroughStandIn(int token, long plan, long nanos) {
    Semaphore woken = new Semaphore(0);
    StandIns.execute(
        () -> {
          if (handle.tryHold()) {
            NativeQueues.sleep(handle.address, bell, token, plan, nanos);
            handle.drop();
          }
          woken.release();
        });
    try {
      woken.acquire();
    } catch (InterruptedException e) {
      handle.wakeAll(bell);
      woken.acquireUninterruptibly(); // or its hold would outlast a close that follows
      Thread.currentThread().interrupt();
    }
  }
}
