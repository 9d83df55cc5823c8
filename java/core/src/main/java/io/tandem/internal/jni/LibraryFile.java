package io.tandem.internal.jni;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/**
 * Checks a library's file before it is loaded. Afterwards is too late: the system's loader dies of
 * SIGBUS on a file that is cut short, and another release's methods may differ only in meaning.
 */
final class LibraryFile {
  /** The same as {@code TANDEM_VERSION}. */
  static final String RELEASE = "0.3.0";

  /** As in {@code native/jni/release.c}. The release and a zero byte follow it. */
  private static final String MARK = "Tandem JNI release ";

  private static final String ELF_MAGIC = "\177ELF";
  private static final int HEADER_BYTES = 64;
  private static final int WORD_SIZE = 4;
  private static final int BYTE_ORDER = 5;
  private static final int MACHINE = 18;

  private LibraryFile() {}

  /** Returns why these bytes are not this release's library for that {@code os.arch}, or null. */
  static @Nullable String faultIn(byte[] file, String arch) {
    String text = new String(file, StandardCharsets.ISO_8859_1);
    if (file.length < HEADER_BYTES || !text.startsWith(ELF_MAGIC)) {
      return "it is not a Linux shared library";
    }
    ByteBuffer header =
        ByteBuffer.wrap(file)
            .order(file[BYTE_ORDER] == 1 ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
    if (!archOf(header).equals(arch)) {
      return "it is for " + archOf(header) + ", and this JVM is for " + arch;
    }
    if (file.length < wholeLength(header)) {
      return "it is cut short, at " + file.length + " of " + wholeLength(header) + " bytes";
    }
    int mark = text.indexOf(MARK);
    int end = text.indexOf('\0', mark);
    if (mark < 0 || end < 0) {
      return "it is not Tandem's JNI library (the libtandem.so for C programs is not)";
    }
    String release = text.substring(mark + MARK.length(), end);
    return release.equals(RELEASE)
        ? null
        : "it is from Tandem " + release + ", and these classes are from " + RELEASE;
  }

  private static String archOf(ByteBuffer header) {
    int machine = header.getChar(MACHINE);
    return switch (machine) {
      case 3 -> "i386";
      case 21 -> header.order() == ByteOrder.LITTLE_ENDIAN ? "ppc64le" : "ppc64";
      case 62 -> "amd64";
      case 183 -> "aarch64";
      default -> "ELF machine " + machine;
    };
  }

  /** Linkers put the table of sections last: at e_shoff, e_shnum entries of e_shentsize bytes. */
  private static long wholeLength(ByteBuffer header) {
    return header.get(WORD_SIZE) == 1
        ? header.getInt(32) + (long) header.getChar(46) * header.getChar(48)
        : header.getLong(40) + (long) header.getChar(58) * header.getChar(60);
  }
}
