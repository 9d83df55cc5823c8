package io.tandem.cli.jvm;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.tandem.ipc.MessageReceiver;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntSupplier;

/** Graceful shutdown on SIGTERM or Ctrl-C: a hook stops the work, and waits for the command. */
public final class Signals {
  private static final CompletableFuture<Integer> EXIT_CODE = new CompletableFuture<>();
  private static volatile boolean isSignalled;

  /** The part of a command that a signal can stop. */
  public interface Work {
    void run() throws IOException, InterruptedException;
  }

  private Signals() {}

  /** Runs the whole command, and exits with the code that it returns. */
  public static void runAndExit(IntSupplier command) {
    try {
      EXIT_CODE.complete(command.getAsInt());
    } finally {
      EXIT_CODE.complete(1); // so that a hook does not wait for a command that threw an Error
    }
    System.exit(EXIT_CODE.join());
  }

  /** Runs work for which a signal is the normal end, so the exit code is the command's own. */
  public static void stopOnSignal(Runnable stop, Work work)
      throws IOException, InterruptedException {
    run(
        work,
        () -> {
          stop.run();
          Runtime.getRuntime().halt(EXIT_CODE.join());
        });
  }

  /**
   * Runs work that a signal ends by closing its receiver. The work then has a second to acknowledge
   * the messages that it has handled. The wait is limited because its output may be blocked.
   */
  public static void closeOnSignal(MessageReceiver receiver, Work work)
      throws IOException, InterruptedException {
    try {
      run(
          work,
          () -> {
            isSignalled = true;
            receiver.close();
            EXIT_CODE.completeOnTimeout(1, 1, SECONDS).join();
          });
    } catch (IllegalStateException closed) {
      if (!isSignalled) {
        throw closed;
      }
    }
  }

  private static void run(Work work, Runnable onSignal) throws IOException, InterruptedException {
    Thread hook = new Thread(onSignal);
    Runtime.getRuntime().addShutdownHook(hook);
    try {
      work.run();
    } finally {
      try {
        Runtime.getRuntime().removeShutdownHook(hook);
      } catch (IllegalStateException expected) {
        // A signal has arrived, and the hook is already running.
      }
    }
  }
}
