package io.tandem.cli.text;

import java.io.IOException;
import java.util.Optional;
import org.jline.terminal.impl.exec.ExecPty;
import org.jline.terminal.impl.exec.ExecTerminalProvider;
import org.jline.terminal.spi.Pty;
import org.jline.terminal.spi.SystemStream;

/**
 * The terminal, through the JLine provider that needs no native library and so works on any CPU.
 * Each query starts a process. JLine's own {@code Terminal} class is not used, because it needs
 * standard input to be a terminal too, which is not so under {@code xargs}.
 */
public final class Terminal {
  private static final ExecTerminalProvider PROVIDER = new ExecTerminalProvider();

  /** The controlling terminal, whichever streams are redirected. */
  static final Pty DEVICE = new ExecPty(PROVIDER, null, "/dev/tty") {};

  /** A window's size, in character cells. */
  public record Size(int rows, int columns) {
    public static final Size DEFAULT = new Size(24, 80);
    public static final Size UNLIMITED = new Size(Integer.MAX_VALUE, Integer.MAX_VALUE);
  }

  private Terminal() {}

  public static boolean isTerminal(SystemStream stream) {
    return PROVIDER.isPosixSystemStream(stream);
  }

  /** Returns whether standard output is a terminal that can move its cursor. */
  public static boolean canRedraw() {
    return isTerminal(SystemStream.Output) && !"dumb".equals(System.getenv("TERM"));
  }

  /** Returns nothing if the terminal has no size, as on a serial line. */
  public static Optional<Size> size() {
    try {
      return Optional.of(DEVICE.getSize())
          .map(size -> new Size(size.getRows(), size.getColumns()))
          .filter(size -> size.rows() > 0 && size.columns() > 0);
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
