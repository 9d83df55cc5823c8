package io.tandem.cli.transfer;

import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Work on a thread of its own, which a command can abandon by ending. */
final class Background {
  interface Work {
    void run() throws IOException, InterruptedException;
  }

  private final Thread thread;
  private @Nullable Throwable failure; // read only once the thread has ended

  /** Starts the work. */
  Background(String name, Work work) {
    thread = new Thread(() -> attempt(work), name);
    thread.setDaemon(true);
    thread.start();
  }

  private void attempt(Work work) {
    try {
      work.run();
    } catch (IOException | InterruptedException | RuntimeException | Error e) {
      failure = e;
    }
  }

  /** Returns whether the work has ended. */
  boolean awaitEnd(Duration timeout) throws InterruptedException {
    thread.join(timeout.toMillis());
    return !thread.isAlive();
  }

  /** Throws what the work threw, once it has ended. */
  void rethrowFailure() throws IOException, InterruptedException {
    if (failure instanceof IOException e) {
      throw e;
    } else if (failure instanceof InterruptedException e) {
      throw e;
    } else if (failure instanceof RuntimeException e) {
      throw e;
    } else if (failure instanceof Error e) {
      throw e;
    }
  }
}
