package io.tandem.cli.text;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.concurrent.TimeUnit;
import org.jline.terminal.Attributes;
import org.jline.terminal.Attributes.LocalFlag;
import org.jline.terminal.spi.SystemStream;
import org.jspecify.annotations.Nullable;

/** Waits between the frames of a display, which the key q ends. */
public final class Keyboard {
  /** A keyboard that reads no keys, and only waits. */
  public static final Keyboard NONE = new Keyboard(null);

  private static final long POLL_NANOS = 50_000_000;

  private final @Nullable Attributes original;
  private boolean isRestored;

  private Keyboard(@Nullable Attributes original) {
    this.original = original;
  }

  /** Turns off the terminal's line buffering and echo, until this process ends. */
  public static Keyboard listen() {
    if (!Terminal.isTerminal(SystemStream.Input) || !isInForeground()) {
      return NONE;
    }
    try {
      Keyboard keyboard = new Keyboard(Terminal.DEVICE.getAttr());
      Runtime.getRuntime().addShutdownHook(new Thread(() -> keyboard.setModes(true)));
      keyboard.setModes(false);
      return keyboard;
    } catch (IOException e) {
      return NONE;
    }
  }

  /** Once the original modes are restored, a later call from the display changes nothing. */
  private synchronized void setModes(boolean restore) {
    if (original != null && !isRestored && isInForeground()) {
      Attributes modes = new Attributes(original);
      if (!restore) {
        modes.setLocalFlags(EnumSet.of(LocalFlag.ICANON, LocalFlag.ECHO), false);
      }
      try {
        Terminal.DEVICE.setAttr(modes);
      } catch (IOException ignored) {
        // The terminal has hung up, or Ctrl-C ended the child process that was setting the modes.
      }
    }
    isRestored |= restore;
  }

  /**
   * The kernel stops a background job that reads its terminal or sets its modes. JLine does not
   * check for that.
   */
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
    return original != null;
  }

  /** Returns whether q was pressed in this time. */
  public boolean awaitQuit(Duration time) throws IOException, InterruptedException {
    long start = System.nanoTime();
    setModes(false); // again, since the shell resets the modes after Ctrl-Z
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
