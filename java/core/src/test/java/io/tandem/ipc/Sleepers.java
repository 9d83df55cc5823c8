package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.threads.Interrupts;
import io.tandem.testing.Threads;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;

/** Threads that sleep on a queue's event count. */
final class Sleepers {
  private Sleepers() {}

  /** Returns once the call is asleep, or has ended. */
  static <T> Threads.Task<T> start(Callable<T> call) throws InterruptedException {
    Threads.Task<T> task = Threads.start(call);
    while (!isAsleep(task.thread()) && !task.result().isDone()) {
      Interrupts.check(); // by the test's timeout
      LockSupport.parkNanos(100_000);
    }
    return task;
  }

  static boolean isAsleep(Thread thread) {
    StackTraceElement[] calls = thread.getStackTrace();
    return calls.length > 0
        && calls[0].getClassName().equals(NativeQueues.class.getName())
        && calls[0].getMethodName().equals("sleep");
  }
}
