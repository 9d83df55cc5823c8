package io.tandem.internal.threads;

import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Platform threads that sleep in the kernel for virtual ones, which would pin their carriers. */
public final class StandIns {
  private static final Executor POOL =
      new ThreadPoolExecutor(
          0, Integer.MAX_VALUE, 2, TimeUnit.SECONDS, new SynchronousQueue<>(), StandIns::newThread);

  private StandIns() {}

  public static void execute(Runnable sleep) {
    POOL.execute(sleep);
  }

  private static Thread newThread(Runnable task) {
    Thread thread = new Thread(task, "tandem-sleeper");
    thread.setDaemon(true);
    return thread;
  }
}
