package io.tandem.internal.jni;

import io.tandem.internal.paths.SystemPaths;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds and loads the native library, once, and remembers why if it could not. */
public final class NativeLibrary {
  /** The oldest glibc that loads a library built on Debian 12. */
  static final String GLIBC_FLOOR = "2.34";

  private static final String LIBRARY_PROPERTY = "tandem.library";
  private static final String FOLDER_PROPERTY = "tandem.tmpdir";
  private static final String PACKAGE_PROPERTY = "tandem.jni.package";
  private static final List<String> ARCHS = List.of("amd64", "i386", "aarch64", "ppc64le", "ppc64");
  private static final int LONGEST_FILE_BYTES = 64 << 20;

  private static final @Nullable String FAILURE = tryToOpen(NativeLibrary::bindNativeMethods);

  /** Says what was found, and what to do about it. */
  private static final class Refusal extends Exception {
    private static final long serialVersionUID = 1;

    Refusal(String found, String advice) {
      super(found + "; " + advice);
    }
  }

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

  /** Passes the library's file to a loader, and returns null or the reason for failure. */
  public static @Nullable String tryToOpen(Consumer<Path> loader) {
    String named = System.getProperty(LIBRARY_PROPERTY);
    String source = named == null ? "the jar's library" : "-D" + LIBRARY_PROPERTY + "=" + named;
    try {
      checkPlatform();
      if (named == null) {
        openCopy(verified(readPacked()), loader);
      } else {
        openNamed(pathIn(LIBRARY_PROPERTY, named), loader);
      }
      return null;
    } catch (Refusal e) {
      return "cannot load " + source + ": " + e.getMessage();
    } catch (IllegalCallerException e) {
      Module module = NativeLibrary.class.getModule();
      return "native access is denied; run java with --enable-native-access="
          + (module.isNamed() ? module.getName() : "ALL-UNNAMED");
    } catch (IOException | LinkageError | RuntimeException e) {
      return "cannot load " + source + ": " + e;
    }
  }

  private static Path pathIn(String property, String text) {
    return SystemPaths.absolute(SystemPaths.parse("-D" + property, text));
  }

  private static void checkPlatform() throws Refusal {
    String system = System.getProperty("os.name");
    if (!"Linux".equals(system) || !ARCHS.contains(arch())) {
      throw new Refusal(
          "this is %s on %s, and it exists only for Linux on %s".formatted(system, arch(), ARCHS),
          "here, use LongDeque's JAVA engine and NativeMemory's 32- and 64-bit operations");
    }
  }

  private static String arch() {
    String arch = System.getProperty("os.arch", "");
    return switch (arch) {
      case "x86_64" -> "amd64";
      case "x86" -> "i386";
      default -> arch;
    };
  }

  private static byte[] readPacked() throws IOException, Refusal {
    String resource = "/META-INF/native/tandem/linux-" + arch() + "/libtandem.so";
    try (InputStream packed = NativeLibrary.class.getResourceAsStream(resource)) {
      if (packed == null) {
        throw new Refusal(
            "there is none for linux-" + arch(),
            "build Tandem on this machine, or name a library with -D" + LIBRARY_PROPERTY);
      }
      return packed.readAllBytes();
    }
  }

  private static byte[] verified(byte[] library) throws Refusal {
    String fault = LibraryFile.faultIn(library, arch());
    if (fault != null) {
      throw wrongLibrary(fault);
    }
    return library;
  }

  private static Refusal wrongLibrary(String fault) {
    return new Refusal(
        fault,
        "name the JNI library of Tandem %s for linux-%s with -D%s"
            .formatted(LibraryFile.RELEASE, arch(), LIBRARY_PROPERTY));
  }

  private static void openNamed(Path file, Consumer<Path> loader) throws IOException, Refusal {
    if (!Files.isRegularFile(file)) {
      throw wrongLibrary("there is no file at " + file);
    }
    if (Files.size(file) > LONGEST_FILE_BYTES) {
      throw wrongLibrary("at " + Files.size(file) + " bytes, it is too long to be the library");
    }
    byte[] library = verified(Files.readAllBytes(file));
    try {
      loader.accept(file);
    } catch (LinkageError e) {
      if (!mentions(e, "already loaded in another classloader")) {
        throw explain(e, mentions(e, "failed to map segment"), file, "move the library");
      }
      openCopy(library, loader);
    }
  }

  /** Each call makes a file of its own, since the JVM lets only one class loader have any one. */
  private static void openCopy(byte[] library, Consumer<Path> loader) throws Refusal {
    String folder = System.getProperty(FOLDER_PROPERTY, System.getProperty("java.io.tmpdir"));
    String advice = "name a folder that is writable and not noexec with -D" + FOLDER_PROPERTY;
    try {
      Path file = Files.createTempFile(pathIn(FOLDER_PROPERTY, folder), "libtandem", ".so");
      try {
        loader.accept(Files.write(file, library, StandardOpenOption.WRITE));
      } catch (LinkageError e) {
        boolean isNoexec = file.toFile().setExecutable(true) && !Files.isExecutable(file);
        throw explain(e, isNoexec, file, advice);
      } finally {
        Files.deleteIfExists(file); // a loaded library needs no name
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new Refusal("it cannot be unpacked in " + folder + " (" + e + ")", advice);
    }
  }

  /** The file has been verified, which leaves these three causes. */
  private static Refusal explain(LinkageError e, boolean isNoexec, Path file, String noexecAdvice) {
    if (isNoexec) {
      return new Refusal(file.getParent() + " is mounted noexec", noexecAdvice);
    }
    if (e instanceof UnsatisfiedLinkError) {
      return new Refusal(
          String.valueOf(e.getMessage()),
          "it needs the C library that it was built for, as a rule glibc %s or later, so build Tandem on this system"
              .formatted(GLIBC_FLOOR));
    }
    return new Refusal(
        "its methods do not match these classes (" + e + ")",
        "take both from one build, and let no shrinker change "
            + NativeLibrary.class.getPackageName());
  }

  private static boolean mentions(LinkageError e, String words) {
    return String.valueOf(e.getMessage()).contains(words);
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
  }
}
