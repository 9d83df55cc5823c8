package io.tandem.ipc;

import io.tandem.internal.jni.NativeText;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;

/** The numbers of {@code tandem_status}, and the exceptions that they become. */
final class Status {
  static final int OK = 0;
  static final int EMPTY = 1;
  static final int FULL = 2;
  static final int MISMATCH = 3;
  static final int BUSY = 4;
  static final int INVALID = 5;
  static final int TOO_LARGE = 6;
  static final int UNSUPPORTED = 7;
  static final int NO_SPACE = 8;
  static final int NOT_FOUND = 9;
  static final int EXISTS = 10;
  static final int DENIED = 11;
  static final int BAD_FILE = 12;
  static final int CLOSED = 13;

  private Status() {}

  /**
   * Whether calls in progress hold all the lanes, or all the cells. No bell tells when that ends.
   */
  static boolean isShortage(int status) {
    return status == BUSY || status == NO_SPACE;
  }

  /** Throws unless the status is OK. The C library's sentence already names the file. */
  static void check(int status, byte[] explanation) throws IOException {
    if (status == OK) {
      return;
    }
    String message = NativeText.decode(explanation, StandardCharsets.UTF_8);
    switch (status) {
      case INVALID -> throw new IllegalArgumentException(message);
      case UNSUPPORTED -> throw new UnsupportedOperationException(message);
      case BUSY -> throw new QueueBusyException(message);
      case NOT_FOUND -> throw new NoSuchFileException(null, null, message);
      case EXISTS -> throw new FileAlreadyExistsException(null, null, message);
      case DENIED -> throw new AccessDeniedException(null, null, message);
      case BAD_FILE -> throw new QueueFormatException(message);
      default -> throw new IOException(message);
    }
  }
}
