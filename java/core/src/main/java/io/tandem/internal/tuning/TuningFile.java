package io.tandem.internal.tuning;

import io.tandem.internal.paths.GivenPaths;
import java.nio.file.Path;
import java.util.Optional;

/** Where {@code tandem tune} writes, and the library reads. */
public final class TuningFile {
  private TuningFile() {}

  /** Whether the user chose the file, in which case it has to exist. */
  public static boolean isNamed() {
    return named().isPresent();
  }

  public static Path location() {
    return named().orElseGet(() -> settingsFolder().resolve("tandem/tandem.properties"));
  }

  private static Path settingsFolder() {
    return GivenPaths.variable("XDG_CONFIG_HOME")
        .orElseGet(() -> GivenPaths.home().resolve(".config"));
  }

  private static Optional<Path> named() {
    return Optional.ofNullable(System.getProperty("tandem.config"))
        .map(text -> GivenPaths.parse("-Dtandem.config", text))
        .or(() -> GivenPaths.variable("TANDEM_CONFIG"))
        .map(GivenPaths::absolute);
  }
}
