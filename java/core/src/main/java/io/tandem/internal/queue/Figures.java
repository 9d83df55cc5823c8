package io.tandem.internal.queue;

import io.tandem.internal.jni.NativeText;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * What QueueStats holds, and explains.
 *
 * @param kind the name of a constant of {@code QueueStats.Kind}
 */
public record Figures(
    String kind,
    long capacity,
    int maxMessageLength,
    long messages,
    long bytes,
    long sent,
    long received,
    int peers,
    long recoveries,
    List<Sender> senders,
    List<Group> groups) {
  /** More than a topic at all its limits needs. */
  static final int MAX_WORDS = 8192;

  private static final List<String> KINDS = List.of("FIFO", "RING", "TOPIC");
  private static final int TOTALS_WORDS = 11;
  private static final int NAME_BYTES = 256;

  /** One ring of a topic. */
  public record Sender(int ring, boolean isOpen, long messages, long bytes, long sent) {}

  /** One group of a topic. */
  public record Group(int receivers, long lag, long lagBytes, String name) {}

  /** Takes the words in the order in which {@code native/jni/queues.c} reports them. */
  static Figures of(long[] words) {
    LongBuffer rows = LongBuffer.wrap(words).position(TOTALS_WORDS);
    List<Sender> senders = new ArrayList<>();
    while (senders.size() < words[9]) {
      senders.add(
          new Sender((int) rows.get(), rows.get() != 0, rows.get(), rows.get(), rows.get()));
    }
    List<Group> groups = new ArrayList<>();
    while (groups.size() < words[10]) {
      groups.add(new Group((int) rows.get(), rows.get(), rows.get(), nameIn(rows)));
    }
    groups.sort(Comparator.comparing(Group::name));
    return new Figures(
        KINDS.get((int) words[0] - 1),
        words[1],
        (int) words[2],
        words[3],
        words[4],
        words[5],
        words[6],
        (int) words[7],
        words[8],
        senders,
        groups);
  }

  private static String nameIn(LongBuffer rows) {
    byte[] name = new byte[NAME_BYTES];
    ByteBuffer bytes = ByteBuffer.wrap(name).order(ByteOrder.nativeOrder());
    while (bytes.hasRemaining()) {
      bytes.putLong(rows.get());
    }
    return NativeText.decode(name, StandardCharsets.UTF_8);
  }
}
