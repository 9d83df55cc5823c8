package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;

import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Makes the file that {@link FormatTwoTest} opens, in the way and under the rule of {@link
 * Specimens}. Its argument is {@code src/test/resources/format-2}.
 *
 * <p>Both rings have gone round several times. The group "behind" has yet to take the last twelve
 * messages, six of each sender. The group "ahead" has finished two of them, and its dead receiver
 * holds the next three.
 */
final class TopicSpecimen {
  static final int CAPACITY = 4096;
  static final int FIRST_LEFT = 600;
  static final int SECOND_SENDERS_FIRST = FIRST_LEFT + 6;
  static final int SENT = FIRST_LEFT + 12;

  private TopicSpecimen() {}

  static byte[] message(int id) {
    return TestMessages.message(id, TestMessages.SHORTEST + id * 37 % 100);
  }

  public static void main(String[] args) throws Exception {
    Path copy = Files.createDirectories(Path.of(args[0])).resolve("topic.gz");
    Path file = Files.createTempDirectory("specimens").resolve("topic");
    try (TopicSender first = Topic.openSender(file, Kind.capacity(CAPACITY));
        TopicSender second = Topic.openSender(file);
        TopicReceiver ahead = Topic.openReceiver(file, "ahead");
        TopicReceiver behind = Topic.openReceiver(file, "behind")) {
      for (int id = 0; id < FIRST_LEFT; id++) {
        (id % 2 == 0 ? first : second).put(message(id));
        ahead.take();
        behind.take();
      }
      for (int id = FIRST_LEFT; id < SECOND_SENDERS_FIRST; id++) {
        first.put(message(id));
      }
      ahead.drain(unused -> {}, 2);
      ahead.drain(
          held -> {
            if (idOf(held) == FIRST_LEFT + 2) {
              for (int id = SECOND_SENDERS_FIRST; id < SENT; id++) {
                second.offer(message(id));
              }
              Specimens.compress(file, copy);
            }
          },
          3);
    }
    Files.delete(file);
    Files.delete(file.getParent());
  }
}
