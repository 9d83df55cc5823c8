package io.tandem.cli;

import io.tandem.cli.queue.QueueFullException;
import io.tandem.cli.queue.TooLongException;
import io.tandem.ipc.QueueBusyException;
import io.tandem.ipc.QueueFormatException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import java.util.TreeMap;

/** The exit code of each kind of failure. The numbers never change. */
enum ExitCode {
  USAGE(2, IllegalArgumentException.class, "a bad option, name or capacity"),
  NOT_FOUND(3, NoSuchFileException.class, "no such queue, group or file"),
  EXISTS(4, FileAlreadyExistsException.class, "the queue already exists"),
  DENIED(5, AccessDeniedException.class, "no permission"),
  BAD_FILE(
      6,
      QueueFormatException.class,
      "the file is empty, truncated, corrupt, too new or not a queue"),
  BUSY(7, QueueBusyException.class, "a ring's side or a group is in use, or a topic is at a limit"),
  TOO_LONG(
      8, TooLongException.class, "a line or message is longer than the queue's longest message"),
  UNSUPPORTED(9, UnsupportedOperationException.class, "this CPU or system cannot do it"),
  FULL(10, QueueFullException.class, "the queue stayed full until the timeout"),
  FAILED(1, Throwable.class, "any other failure, such as a full disk or a closed pipe");

  final int number;
  private final Class<? extends Throwable> cause;
  private final String meaning;

  ExitCode(int number, Class<? extends Throwable> cause, String meaning) {
    this.number = number;
    this.cause = cause;
    this.meaning = meaning;
  }

  static ExitCode of(Throwable failure) {
    return Arrays.stream(values())
        .filter(code -> code.cause.isInstance(failure))
        .findFirst()
        .orElseThrow();
  }

  static Map<String, String> meanings() {
    Map<String, String> meanings = new TreeMap<>(Comparator.comparingInt(Integer::parseInt));
    meanings.put("0", "success");
    for (ExitCode code : values()) {
      meanings.put(Integer.toString(code.number), code.meaning);
    }
    return meanings;
  }
}
