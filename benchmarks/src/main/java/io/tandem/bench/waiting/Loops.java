package io.tandem.bench.waiting;

import java.io.IOException;

/** Threads that repeat a step until the trial's process ends. */
final class Loops {
  interface Step {
    void run() throws IOException, InterruptedException;
  }

  private Loops() {}

  static Thread start(Step step) {
    Thread thread = new Thread(() -> repeat(step));
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  private static void repeat(Step step) {
    try {
      while (true) {
        step.run();
      }
    } catch (IOException | InterruptedException | RuntimeException e) {
      System.err.println("a thread of the trial failed: " + e);
      Runtime.getRuntime().halt(1);
    }
  }
}
