package io.tandem.cli.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What Java cannot ask of a terminal, asked of the kernel and of stty. */
public final class Terminal {
  public static final int INPUT = 0;
  public static final int OUTPUT = 1;
  public static final int ERROR = 2;

  /** In cells. */
  public record Size(int rows, int columns) {
    public static final Size USUAL = new Size(24, 80);
    public static final Size UNLIMITED = new Size(Integer.MAX_VALUE, Integer.MAX_VALUE);
  }

  private Terminal() {}

  /** System.console cannot ask about one stream alone. */
  public static boolean isTerminal(int descriptor) {
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor)).toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException e) {
      return false;
    }
  }

  /** Returns whether standard output can be drawn over. */
  public static boolean canRedraw() {
    return isTerminal(OUTPUT) && !"dumb".equals(System.getenv("TERM"));
  }

  /** A serial line, for one, has no size. */
  public static Optional<Size> size() {
    return stty("size")
        .filter(answer -> answer.matches("[1-9]\\d* [1-9]\\d*"))
        .map(answer -> answer.split(" ", 2))
        .map(words -> new Size(Integer.parseInt(words[0]), Integer.parseInt(words[1])));
  }

  /** Returns what stty prints, or nothing if it fails or is not installed. */
  static Optional<String> stty(String... arguments) {
    List<String> command = new ArrayList<>(List.of("stty"));
    command.addAll(List.of(arguments));
    try {
      Process stty =
          new ProcessBuilder(command)
              .redirectInput(new File("/dev/tty"))
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      String answer = new String(stty.getInputStream().readAllBytes(), UTF_8).strip();
      return stty.onExit().join().exitValue() == 0 ? Optional.of(answer) : Optional.empty();
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
