package io.tandem.cli.text;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Waits between the frames of a display, which the key q ends. */
public final class Keyboard {
  /** One that only waits. */
  public static final Keyboard NONE = new Keyboard(null);

  private static final long POLL_NANOS = 50_000_000;

  private final @Nullable String originalModes;
  private boolean isRestored;

  private Keyboard(@Nullable String originalModes) {
    this.originalModes = originalModes;
  }

  /** Has the terminal pass keys on at once and unseen, until this process ends. */
  public static Keyboard listen() {
    if (!Terminal.isTerminal(Terminal.INPUT) || !isInForeground()) {
      return NONE;
    }
    Keyboard keyboard = new Keyboard(Terminal.stty("-g").orElse(null));
    Runtime.getRuntime().addShutdownHook(new Thread(keyboard::restore));
    keyboard.takeKeys();
    return keyboard;
  }

  private synchronized void takeKeys() {
    if (isListening() && !isRestored && isInForeground()) {
      Optional<String> unused = Terminal.stty("-icanon", "-echo");
    }
  }

  private synchronized void restore() {
    isRestored = true;
    if (originalModes != null && isInForeground()) {
      Optional<String> unused = Terminal.stty(originalModes);
    }
  }

  /** The kernel stops a background job that reads its terminal or sets its modes. */
  private static boolean isInForeground() {
    try {
      String status = Files.readString(Path.of("/proc/self/stat"));
      String[] fields = status.substring(status.lastIndexOf(')') + 2).split(" ", -1);
      String processGroup = fields[2];
      String foregroundGroup = fields[5];
      return processGroup.equals(foregroundGroup);
    } catch (IOException e) {
      return false;
    }
  }

  public boolean isListening() {
    return originalModes != null;
  }

  /** Returns whether q was pressed in this time. */
  public boolean awaitQuit(Duration time) throws IOException, InterruptedException {
    long start = System.nanoTime();
    takeKeys(); // again, since the shell resets the modes after Ctrl-Z
    for (long left = time.toNanos();
        left > 0;
        left = time.toNanos() - (System.nanoTime() - start)) {
      TimeUnit.NANOSECONDS.sleep(isListening() ? Math.min(left, POLL_NANOS) : left);
      while (isListening() && System.in.available() > 0) {
        if (Character.toLowerCase(System.in.read()) == 'q') {
          return true;
        }
      }
    }
    return false;
  }
}
