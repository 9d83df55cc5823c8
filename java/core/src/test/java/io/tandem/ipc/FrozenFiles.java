package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.tandem.testing.Child;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;

/**
 * Writes the files that {@link FrozenFilesTest} opens, one from Java and one from C. They stand for
 * users' files, so once a format is released, neither they nor the messages below may change. To
 * add a format, run this with the release's jar first on the tests' class path:
 *
 * <pre>
 * java -cp ... io.tandem.ipc.FrozenFiles TOPIC java/core/src/test/resources/format-2
 * </pre>
 *
 * <p>Each queue's last receiver was killed with SIGKILL in the middle of a batch. A topic also has
 * a second sender, and a second group that is idle.
 */
final class FrozenFiles {
  static final int CAPACITY = 4096;
  static final String GROUP = "killed";
  static final String IDLE_GROUP = "idle";

  /**
   * The first message of the dead receiver's batch. With this number, the unacknowledged messages
   * wrap around the end of the file in every kind of queue, and one of a FIFO's is split in two.
   */
  static final int BATCH_START = 2200;

  /** The receiver was killed in the handler of this message. */
  static final int KILLED_AT = BATCH_START + 2;

  static final int SENT = BATCH_START + 24;
  static final List<String> FROM_SECOND_SENDER = List.of("second a", "second b", "second c");

  private static final int BATCH = 5;
  private static final int[] LENGTHS = {0, 1, 7, 8, 32, 33, 100, 500};

  private FrozenFiles() {}

  static String message(int number) {
    int length = LENGTHS[number % LENGTHS.length];
    return (number + ".").repeat(length).substring(0, length);
  }

  static List<String> messagesFrom(int first) {
    return IntStream.range(first, SENT).mapToObj(FrozenFiles::message).toList();
  }

  static String fileName(Kind kind, Language writer) {
    return kind.word() + "-from-" + writer.name().toLowerCase(Locale.ROOT) + ".gz";
  }

  public static void main(String[] args) throws Exception {
    Kind kind = Kind.valueOf(args[0]);
    Path target = Files.createDirectories(Path.of(args[1]));
    Path file = Files.createTempDirectory("frozen").resolve("queue");
    for (Language writer : Language.values()) {
      write(kind, writer, file);
      try (OutputStream copy =
          new GZIPOutputStream(Files.newOutputStream(target.resolve(fileName(kind, writer))))) {
        Files.copy(file, copy);
      }
      Files.delete(file);
    }
    Files.delete(file.getParent());
  }

  private static void write(Kind kind, Language writer, Path file) throws Exception {
    try (Language.Sender sender = writer.sender(kind, file, CAPACITY)) {
      List<Language.Receiver> receivers = new ArrayList<>();
      for (String group : groupsOf(kind)) {
        receivers.add(writer.receiver(kind, file, group));
      }
      for (int number = 0; number < BATCH_START; number++) {
        sender.send(message(number));
        for (Language.Receiver receiver : receivers) {
          assertEquals(List.of(message(number)), receiver.receiveAll());
        }
      }
      receivers.forEach(Language.Receiver::close);
      messagesFrom(BATCH_START).forEach(sender::send);

      List<String> command = Child.java(Victim.class);
      command.addAll(List.of(kind.name(), writer.name(), file.toString()));
      try (Child victim = new Child(command)) {
        for (int number = BATCH_START; number <= KILLED_AT; number++) {
          assertEquals(message(number), victim.readLine());
        }
        victim.kill();
      }

      if (kind == Kind.TOPIC) {
        try (Language.Sender second = writer.sender(kind, file, CAPACITY)) {
          FROM_SECOND_SENDER.forEach(second::send);
        }
      }
    }
  }

  static List<String> groupsOf(Kind kind) {
    return kind == Kind.TOPIC ? List.of(GROUP, IDLE_GROUP) : List.of(GROUP);
  }

  /** Prints the messages of one batch, and blocks in the middle of it until it is killed. */
  static final class Victim {
    private Victim() {}

    public static void main(String[] args) throws IOException {
      Semaphore handlersThatReturn = new Semaphore(KILLED_AT - BATCH_START);
      try (Language.Receiver receiver =
          Language.valueOf(args[1]).receiver(Kind.valueOf(args[0]), Path.of(args[2]), GROUP)) {
        Language.Drain drain = receiver.drain();
        drain.run(
            message -> {
              System.out.println(message);
              handlersThatReturn.acquireUninterruptibly();
            },
            BATCH);
      }
    }
  }
}
