package io.tandem.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** What systemd does to a folder of queues when their owner's last session ends. */
final class Logout {
  private static final String ADVICE =
      "To keep them, run loginctl enable-linger, or set TANDEM_DIR to another folder.";

  private Logout() {}

  /** Returns advice that is based on the folder alone, since the host's settings may be hidden. */
  static List<String> effectOn(Path folder) {
    Path real = withoutLinks(folder.toAbsolutePath());
    if (real.startsWith(withoutLinks(Path.of("/dev/shm")))) {
      return List.of(
          "systemd's default RemoveIPC=yes deletes a user's queues in /dev/shm,",
          "unless that is root or another system user.",
          ADVICE);
    }
    if (real.startsWith("/run/user")) {
      return List.of("systemd deletes a user's folder in /run/user, with its queues.", ADVICE);
    }
    return List.of("the queues stay: systemd's RemoveIPC deletes only those in /dev/shm");
  }

  /** The end of the path need not exist yet. */
  private static Path withoutLinks(Path path) {
    try {
      return path.toRealPath();
    } catch (IOException e) {
      Path parent = path.getParent();
      return parent == null ? path : withoutLinks(parent).resolve(path.getFileName());
    }
  }
}
