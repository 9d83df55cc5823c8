package io.tandem.cli.kafka;

import java.io.IOException;

/** Makes a signal the ordinary end of a bridge, with the command's own exit code. */
public final class Termination {
  private static volatile boolean isSignalled;

  private Termination() {}

  static long run(Bridges.Bridge bridge) throws IOException, InterruptedException {
    Thread command = Thread.currentThread();
    Thread hook = new Thread(() -> stopAndAwait(bridge, command));
    Runtime.getRuntime().addShutdownHook(hook);
    try {
      return bridge.run();
    } finally {
      try {
        Runtime.getRuntime().removeShutdownHook(hook);
      } catch (IllegalStateException shuttingDown) {
        isSignalled = true;
      }
    }
  }

  /** Once a signal has come, {@code System.exit} would wait for ever. */
  public static void exit(int status) {
    if (isSignalled) {
      Runtime.getRuntime().halt(status);
    }
    System.exit(status);
  }

  private static void stopAndAwait(Bridges.Bridge bridge, Thread command) {
    bridge.stop();
    try {
      command.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
