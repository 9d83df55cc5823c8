package io.tandem.internal.jni;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each way in which loading goes wrong for libraries of this kind, in a JVM of its own. */
@Tag("processes")
@Tag("slow")
class LoadingTest {
  private static final Path ROOT = Path.of(System.getProperty("tandem.root"));
  private static final Path LIBRARY = ROOT.resolve("native/target/libtandem.so");
  private static final Path CLASSES = ROOT.resolve("java/core/target/classes");
  private static final Path TEST_CLASSES = ROOT.resolve("java/core/target/test-classes");
  private static final String ARCH = System.getProperty("os.arch");

  @TempDir Path folder;

  private Path jdk = Path.of(System.getProperty("java.home"));
  private List<String> wrapper = List.of();
  private List<String> access = List.of("--enable-native-access=ALL-UNNAMED");
  private List<String> program = onClassPath(LoadProbe.class);

  @Test
  void jdk17NeedsNoFlagAndNoFileIsLeft() throws Exception {
    jdk = Child.jdkBetween(17, 23);
    access = List.of();
    assertEquals(LoadProbe.LOADED, run("-Djava.io.tmpdir=" + folder));
    assertEquals(List.of(), List.of(folder.toFile().list()));
  }

  @Test
  void aNewJdkNeedsNativeAccessAlone() throws Exception {
    jdk = Child.jdkBetween(24, Integer.MAX_VALUE);
    String[] strict = {"--illegal-native-access=deny", "--sun-misc-unsafe-memory-access=deny"};
    assertEquals(LoadProbe.LOADED, run(strict));
    access = List.of();
    assertSays(run(strict), "native access is denied", "--enable-native-access=ALL-UNNAMED");

    program = new ArrayList<>(List.of("-p", CLASSES.toString(), "--add-modules=io.tandem"));
    program.addAll(
        List.of("--patch-module=io.tandem=" + TEST_CLASSES, "-m", "io.tandem/" + probeName()));
    assertSays(run(strict), "native access is denied", "--enable-native-access=io.tandem");
    access = List.of("--enable-native-access=io.tandem");
    assertEquals(LoadProbe.LOADED, run(strict));
  }

  @Test
  void aNamedLibraryNeedsNoFolder() throws Exception {
    assertSays(run("-Dtandem.tmpdir=/no/such"), "unpacked in /no/such", "with -Dtandem.tmpdir");
    assertEquals(LoadProbe.LOADED, run("-Dtandem.tmpdir=/no/such", "-Dtandem.library=" + LIBRARY));
  }

  @Test
  void aNoexecFolderIsNamedAndThePropertyAvoidsIt() throws Exception {
    Child.assumeOutsideCi(
        new ProcessBuilder("unshare", "-m", "true").start().waitFor() == 0, "mounting needs root");
    Path noexec = Files.createDirectory(folder.resolve("noexec"));
    String script =
        "mount -t tmpfs -o noexec none \"$0\" && cp \"$1\" \"$0\" && shift && exec \"$@\"";
    wrapper = List.of("unshare", "-m", "sh", "-c", script, noexec.toString(), LIBRARY.toString());
    String temporary = "-Djava.io.tmpdir=" + noexec;
    assertSays(run(temporary), noexec + " is mounted noexec", "with -Dtandem.tmpdir");
    assertEquals(LoadProbe.LOADED, run(temporary, "-Dtandem.tmpdir=" + folder));
    assertSays(run("-Dtandem.library=" + noexec + "/libtandem.so"), "noexec; move the library");
  }

  @Test
  void anUnknownPlatformIsNamed() throws Exception {
    assertSays(run("-Dos.name=Mac OS X"), "this is Mac OS X on " + ARCH, "JAVA engine");
    assertSays(run("-Dos.arch=riscv64"), "this is Linux on riscv64", "aarch64");
    assertSays(run("-Dos.arch=ppc64"), "none for linux-ppc64", "with -Dtandem.library");
  }

  @Test
  void anotherReleaseOrBuildIsRefused() throws Exception {
    String release = LibraryFile.RELEASE;
    String other = release.replaceAll("\\d", "9");
    assertSays(
        runAltered(text -> text.replace("release " + release, "release " + other)),
        "from Tandem " + other + ", and these classes are from " + release,
        "name the JNI library of Tandem " + release);
    assertSays(
        runAltered(text -> text.replace("offerRecords\0", "offerRegards\0")),
        "offerRegards",
        "take both from one build");
  }

  @Test
  void aFileThatIsNotTheLibraryIsRefusedWithNoCrash() throws Exception {
    assertSays(runAltered(text -> text.substring(0, 70_000)), "cut short, at 70000 of");
    assertSays(runAltered(text -> ""), "not a Linux shared library");
    assertSays(
        runAltered(text -> text.substring(0, 18) + "\3\0" + text.substring(20)),
        "it is for i386, and this JVM is for " + ARCH);
    assertSays(run("-Dtandem.library=" + jdk + "/lib/libzip.so"), "not Tandem's JNI library");
    assertSays(run("-Dtandem.library=" + folder), "there is no file at " + folder);
  }

  /** A library that asks for more than this system has fails as it would on an older system. */
  @Test
  void theWrongCLibraryIsNamed() throws Exception {
    String advice = "glibc " + NativeLibrary.GLIBC_FLOOR + " or later";
    assertSays(runAltered(text -> text.replace("GLIBC_2.", "GLIBC_9.")), "GLIBC_9.", advice);
    assertSays(runAltered(text -> text.replace("libc.so.6", "libc.so.9")), "libc.so.9", advice);
  }

  @Test
  void theLibraryNeedsOnlyGlibcAndNoneAboveTheFloor() throws Exception {
    String facts = Child.run(List.of("readelf", "--dynamic", "--version-info", LIBRARY.toString()));
    List<String> needed = matches("\\(NEEDED\\).*\\[(.*)]", facts).toList();
    assertTrue(needed.contains("libc.so.6"), facts);
    needed.forEach(name -> assertTrue(name.matches("(libc|libpthread|ld.*)\\.so.*"), name));

    int newest =
        matches("GLIBC_2\\.(\\d+)", facts)
            .map(Integer::valueOf)
            .max(Comparator.naturalOrder())
            .get();
    int floor = Integer.parseInt(NativeLibrary.GLIBC_FLOOR.substring("2.".length()));
    Child.assumeOutsideCi(newest <= floor, "this build needs glibc 2." + newest);
  }

  @Test
  void theLibraryIsLinkedForPagesOf64KiB() throws Exception {
    String segments = Child.run(List.of("readelf", "--segments", "--wide", LIBRARY.toString()));
    assertEquals(List.of("0x10000"), matches("LOAD .* (0x\\w+)", segments).distinct().toList());
  }

  @Test
  void theLibraryAsksForThePageSize() throws Exception {
    String shim = folder.resolve("large_pages.so").toString();
    String source = ROOT.resolve("native/tests/support/large_pages.c").toString();
    Child.run(List.of("gcc", "-shared", "-fPIC", "-D_GNU_SOURCE", source, "-o", shim));
    wrapper = List.of("env", "LD_PRELOAD=" + shim);
    String output =
        runAltered(
            text ->
                text.replaceAll("\0m(map64|unmap|advise)(?=\0)", "\0M$1")
                    .replace("\0sysconf\0", "\0Sysconf\0"));
    assertSays(output, "mmap at a large page", "madvise at a large page", LoadProbe.LOADED);
  }

  @Test
  void twoClassLoadersBothLoadIt() throws Exception {
    program = onClassPath(TwoLoaders.class);
    assertEquals(LoadProbe.LOADED + "\n" + LoadProbe.LOADED, run());
    assertEquals(LoadProbe.LOADED + "\n" + LoadProbe.LOADED, run("-Dtandem.library=" + LIBRARY));
  }

  static final class TwoLoaders {
    private static final List<ClassLoader> kept = new ArrayList<>();

    private TwoLoaders() {}

    public static void main(String[] args) throws Exception {
      URL[] path = {locationOf(NativeLibrary.class), locationOf(LoadProbe.class)};
      kept.addAll(List.of(new URLClassLoader(path, null), new URLClassLoader(path, null)));
      for (ClassLoader loader : kept) {
        Class<?> probe = loader.loadClass(LoadProbe.class.getName());
        probe.getMethod("main", String[].class).invoke(null, (Object) args);
      }
    }

    private static URL locationOf(Class<?> type) {
      return type.getProtectionDomain().getCodeSource().getLocation();
    }
  }

  /** The new name is as long as the old, so that plain replacement keeps a class file valid. */
  @Test
  void aShadedCopyLoadsIt() throws Exception {
    UnaryOperator<String> shade = text -> text.replaceAll("io([./])tandem", "my$1shaded");
    try (Stream<Path> files = Files.walk(CLASSES.resolve("io"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        rewrite(file, folder.resolve(shade.apply(CLASSES.relativize(file).toString())), shade);
      }
    }
    String probe = probeName().replace('.', '/') + ".class";
    rewrite(TEST_CLASSES.resolve(probe), folder.resolve(shade.apply(probe)), shade);
    program = List.of("-cp", folder + File.pathSeparator + CLASSES, shade.apply(probeName()));
    assertEquals(LoadProbe.LOADED, run());
  }

  private static String probeName() {
    return LoadProbe.class.getName();
  }

  private static List<String> onClassPath(Class<?> main) {
    return List.of("-cp", CLASSES + File.pathSeparator + TEST_CLASSES, main.getName());
  }

  private String run(String... options) throws Exception {
    List<String> command = new ArrayList<>(wrapper);
    command.addAll(List.of(jdk.resolve("bin/java").toString(), "-Dfolder=" + folder));
    command.addAll(List.of("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"));
    command.add("-XX:ErrorFile=" + folder.resolve("crash.log"));
    Stream.of(access, List.of(options), program).forEach(command::addAll);
    return Child.run(command);
  }

  private String runAltered(UnaryOperator<String> change) throws Exception {
    Path altered = folder.resolve("altered.so");
    rewrite(LIBRARY, altered, change);
    return run("-Dtandem.library=" + altered);
  }

  private static void rewrite(Path from, Path to, UnaryOperator<String> change) throws IOException {
    Files.createDirectories(to.getParent());
    Files.writeString(to, change.apply(Files.readString(from, ISO_8859_1)), ISO_8859_1);
  }

  private static Stream<String> matches(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(found -> found.group(1));
  }

  private static void assertSays(String output, String... parts) {
    assertFalse(output.toLowerCase(Locale.ROOT).contains("warning"), output);
    for (String part : parts) {
      assertTrue(output.contains(part), output);
    }
  }
}
