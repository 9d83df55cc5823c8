package io.tandem.internal.tuning;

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
    Path settings =
        variable("XDG_CONFIG_HOME").orElse(Path.of(System.getProperty("user.home"), ".config"));
    return named().orElse(settings.resolve("tandem/tandem.properties"));
  }

  private static Optional<Path> named() {
    return Optional.ofNullable(System.getProperty("tandem.config"))
        .map(Path::of)
        .or(() -> variable("TANDEM_CONFIG"));
  }

  private static Optional<Path> variable(String name) {
    return Optional.ofNullable(System.getenv(name)).filter(value -> !value.isEmpty()).map(Path::of);
  }
}
