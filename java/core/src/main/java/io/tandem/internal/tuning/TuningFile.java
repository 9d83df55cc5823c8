package io.tandem.internal.tuning;

import io.tandem.internal.paths.SystemPaths;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** Locates the tuning file, which {@code tandem tune} writes and the library reads. */
public final class TuningFile {
  private TuningFile() {}

  public static Path location() {
    return named().orElseGet(TuningFile::byDefault);
  }

  /** Returns the file that the user has named, which must exist, or else the default if it does. */
  public static Optional<Path> toRead() {
    return named().or(TuningFile::existingDefault);
  }

  private static Optional<Path> existingDefault() {
    try {
      return Optional.of(byDefault()).filter(Files::exists);
    } catch (IllegalArgumentException e) {
      // Most users have no tuning file, so a home path that cannot be decoded is not an error.
      System.getLogger("io.tandem")
          .log(System.Logger.Level.WARNING, "using the default tuning: " + e.getMessage());
      return Optional.empty();
    }
  }

  private static Path byDefault() {
    return variable("XDG_CONFIG_HOME")
        .orElseGet(
            () ->
                SystemPaths.parse("user.home", System.getProperty("user.home")).resolve(".config"))
        .resolve("tandem/tandem.properties");
  }

  private static Optional<Path> named() {
    return Optional.ofNullable(System.getProperty("tandem.config"))
        .map(text -> SystemPaths.parse("-Dtandem.config", text))
        .or(() -> variable("TANDEM_CONFIG"))
        .map(SystemPaths::absolute);
  }

  private static Optional<Path> variable(String name) {
    return Optional.ofNullable(System.getenv(name))
        .filter(value -> !value.isEmpty())
        .map(value -> SystemPaths.parse("$" + name, value));
  }
}
