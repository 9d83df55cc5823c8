package io.tandem.internal.memory;

import java.security.PrivilegedAction;

/**
 * Runs the reaper's actions while anything is open, because an object that is dropped without being
 * closed may hold a file or a lock.
 */
final class ReaperThread implements Runnable {
  /** So that opening and closing in a loop does not start a thread each time. */
  private static final long LINGER_MILLIS = 1000;

  private static long open;
  private static boolean isRunning;

  private ReaperThread() {}

  /** Never throws. If the thread cannot be started, the next call tries again. */
  static synchronized void noteOpened() {
    open++;
    if (!isRunning) {
      try {
        newThread().start();
        isRunning = true;
      } catch (OutOfMemoryError | SecurityException | LinkageError refused) {
        // Until then, each Reaper.watch does its work.
      }
    }
  }

  static synchronized void noteClosed() {
    open--;
  }

  private static synchronized boolean shouldContinue() {
    isRunning = open > 0;
    return isRunning;
  }

  /**
   * The thread may outlive the application that happened to start it, so it must inherit nothing
   * that refers to that application's class loader. Up to JDK 23 that includes the callers'
   * protection domains.
   */
  @SuppressWarnings("removal")
  private static Thread newThread() {
    PrivilegedAction<Thread> making =
        () -> {
          ThreadGroup root = Thread.currentThread().getThreadGroup();
          while (root.getParent() != null) {
            root = root.getParent();
          }
          Thread thread = new Thread(root, new ReaperThread(), "tandem-reaper", 0, false);
          thread.setContextClassLoader(null);
          thread.setDaemon(true);
          return thread;
        };
    return java.security.AccessController.doPrivileged(making);
  }

  @Override
  public void run() {
    boolean isNeeded = true;
    while (isNeeded) {
      try {
        isNeeded = Reaper.reapNext(LINGER_MILLIS) || shouldContinue();
      } catch (InterruptedException | OutOfMemoryError e) {
        isNeeded = shouldContinue();
      }
    }
  }
}
