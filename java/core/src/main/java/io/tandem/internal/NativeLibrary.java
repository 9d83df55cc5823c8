package io.tandem.internal;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds and loads the native library, once, and remembers why if it could not. */
public final class NativeLibrary {
  private static final String LIBRARY_PROPERTY = "tandem.library";
  private static final String FOLDER_PROPERTY = "tandem.tmpdir";
  private static final String PACKAGE_PROPERTY = "tandem.jni.package";

  private static final @Nullable String FAILURE = tryToOpen(NativeLibrary::bindNativeMethods);

  private NativeLibrary() {}

  public static boolean isLoaded() {
    return FAILURE == null;
  }

  public static Optional<String> failure() {
    return Optional.ofNullable(FAILURE);
  }

  /** Throws unless the library is loaded, naming what needed it. */
  public static void require(String user) {
    if (FAILURE != null) {
      throw new UnsupportedOperationException(user + " needs the native library: " + FAILURE);
    }
  }

  /**
   * Shows the library's file to a loader, and returns null or the reason for failure. Each call
   * unpacks a file of its own, since the JVM lets only one class loader have any one file.
   */
  public static @Nullable String tryToOpen(Consumer<Path> loader) {
    String named = System.getProperty(LIBRARY_PROPERTY);
    try {
      if (named == null) {
        return unpackAndOpen(loader);
      }
      loader.accept(Path.of(named).toAbsolutePath());
      return null;
    } catch (IllegalCallerException e) {
      Module module = NativeLibrary.class.getModule();
      return "native access is denied; run java with --enable-native-access="
          + (module.isNamed() ? module.getName() : "ALL-UNNAMED");
    } catch (LinkageError | RuntimeException e) {
      String source = named == null ? "" : " named by -D" + LIBRARY_PROPERTY + "=" + named;
      return "cannot load the library" + source + ": " + e;
    }
  }

  private static @Nullable String unpackAndOpen(Consumer<Path> loader) {
    String folder = System.getProperty(FOLDER_PROPERTY, System.getProperty("java.io.tmpdir"));
    String advice = "; name a folder that is writable and not noexec with -D" + FOLDER_PROPERTY;
    String resource = "/META-INF/native/tandem/" + platform() + "/libtandem.so";
    try (InputStream packed = NativeLibrary.class.getResourceAsStream(resource)) {
      if (packed == null) {
        return "this jar has no library for %s; build one and name it with -D%s"
            .formatted(platform(), LIBRARY_PROPERTY);
      }
      Path file = Files.createTempFile(Path.of(folder), "libtandem", ".so").toAbsolutePath();
      try {
        try (OutputStream unpacked = Files.newOutputStream(file)) {
          packed.transferTo(unpacked);
        }
        loader.accept(file);
      } finally {
        Files.deleteIfExists(file); // a loaded library needs no name
      }
      return null;
    } catch (IOException | UnsatisfiedLinkError e) {
      return "cannot unpack and load the library in " + folder + " (" + e + ")" + advice;
    }
  }

  private static String platform() {
    String system = System.getProperty("os.name", "").toLowerCase(Locale.ROOT).replace(" ", "");
    return system + "-" + System.getProperty("os.arch");
  }

  // The library reads the property to find these classes, which shading may have moved. The lock
  // is shared with copies of this class in other class loaders.
  @SuppressWarnings({"restricted", "LockOnNonEnclosingClassLiteral"})
  private static void bindNativeMethods(Path file) {
    synchronized (System.class) {
      System.setProperty(PACKAGE_PROPERTY, NativeLibrary.class.getPackageName().replace('.', '/'));
      try {
        System.load(file.toString());
      } finally {
        System.clearProperty(PACKAGE_PROPERTY);
      }
    }
    NativeAtomics.cpuName(); // fails here, not later, if the file was some other library
  }
}
