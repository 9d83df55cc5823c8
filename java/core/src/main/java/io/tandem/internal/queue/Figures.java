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
    List<Group> groups,
    List<Holder> holders) {
  /** More than a topic at all its limits needs. */
  static final int MAX_WORDS = 10_240;

  private static final List<String> KINDS = List.of("FIFO", "RING", "TOPIC");
  private static final int TOTALS_WORDS = 9;
  private static final int SENDER_ROW = 1;
  private static final int GROUP_ROW = 2;
  private static final int NAME_BYTES = 256;

  /** One ring of a topic. */
  public record Sender(int ring, boolean isOpen, long messages, long bytes, long sent) {}

  /** One group of a topic. */
  public record Group(int receivers, long lag, long lagBytes, String name, long inFlight) {
    private Group plusInFlight(long messages) {
      return new Group(receivers, lag, lagBytes, name, inFlight + messages);
    }
  }

  /** One batch that is being worked on. */
  public record Holder(long processId, long messages, boolean isAlive, String group) {}

  public long inFlight() {
    return holders.stream().mapToLong(Holder::messages).sum();
  }

  /** Takes the words in the order in which {@code native/jni/queues.c} reports them. */
  static Figures of(long[] words) {
    LongBuffer rows = LongBuffer.wrap(words).position(TOTALS_WORDS);
    List<Sender> senders = new ArrayList<>();
    List<Group> groups = new ArrayList<>();
    List<Holder> holders = new ArrayList<>();
    for (long tag = rows.get(); tag != 0; tag = rows.get()) {
      if (tag == SENDER_ROW) {
        senders.add(
            new Sender((int) rows.get(), rows.get() != 0, rows.get(), rows.get(), rows.get()));
      } else if (tag == GROUP_ROW) {
        groups.add(new Group((int) rows.get(), rows.get(), rows.get(), nameIn(rows), 0));
      } else {
        holders.add(holderIn(rows, groups));
      }
    }
    groups.sort(Comparator.comparing(Group::name));
    holders.sort(Comparator.comparing(Holder::group).thenComparingLong(Holder::processId));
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
        groups,
        holders);
  }

  /** It belongs to the last of the groups, if there are any, and is counted there. */
  private static Holder holderIn(LongBuffer rows, List<Group> groups) {
    int last = groups.size() - 1;
    Holder holder =
        new Holder(
            rows.get(), rows.get(), rows.get() != 0, last < 0 ? "" : groups.get(last).name());
    if (last >= 0) {
      groups.set(last, groups.get(last).plusInFlight(holder.messages()));
    }
    return holder;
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
