package io.tandem.internal.queue;

import io.tandem.internal.jni.NativeText;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.QueueStats.Group;
import io.tandem.ipc.QueueStats.Holder;
import io.tandem.ipc.QueueStats.Kind;
import io.tandem.ipc.QueueStats.Sender;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Reads the statistics that {@code native/jni/queues.c} reports: totals, and then tagged rows. */
final class StatsDecoder {
  /** More than a topic at all its limits needs. */
  static final int MAX_WORDS = 10_240;

  private static final List<Kind> KINDS = List.of(Kind.FIFO, Kind.RING, Kind.TOPIC);
  private static final int TOTALS_WORDS = 10;
  private static final int SENDER_ROW = 1;
  private static final int GROUP_ROW = 2;
  private static final int HOLDER_ROW = 3;
  private static final int NAME_BYTES = 256;

  private StatsDecoder() {}

  static QueueStats decode(long[] words) {
    LongBuffer rows = LongBuffer.wrap(words).position(TOTALS_WORDS);
    List<Sender> senders = new ArrayList<>();
    List<Group> groups = new ArrayList<>();
    List<Holder> holders = new ArrayList<>();
    while (true) {
      readHolders(rows, "", holders);
      if (skipTag(rows, SENDER_ROW)) {
        senders.add(
            new Sender((int) rows.get(), rows.get() != 0, rows.get(), rows.get(), rows.get()));
      } else if (skipTag(rows, GROUP_ROW)) {
        groups.add(readGroup(rows, holders));
      } else {
        break;
      }
    }
    groups.sort(Comparator.comparing(Group::name));
    holders.sort(Comparator.comparing(Holder::group).thenComparingLong(Holder::processId));
    return new QueueStats(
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
        holders.stream().mapToLong(Holder::messages).sum(),
        holders,
        (int) words[9]);
  }

  private static boolean skipTag(LongBuffer rows, int tag) {
    boolean isNext = rows.get(rows.position()) == tag;
    rows.position(rows.position() + (isNext ? 1 : 0));
    return isNext;
  }

  /** A group's holders follow it. */
  private static Group readGroup(LongBuffer rows, List<Holder> holders) {
    int receivers = (int) rows.get();
    long lag = rows.get();
    long lagBytes = rows.get();
    ByteBuffer bytes = ByteBuffer.allocate(NAME_BYTES).order(ByteOrder.nativeOrder());
    while (bytes.hasRemaining()) {
      bytes.putLong(rows.get());
    }
    String name = NativeText.decode(bytes.array(), StandardCharsets.UTF_8);
    return new Group(name, receivers, lag, lagBytes, readHolders(rows, name, holders));
  }

  /** Returns how many messages they hold. */
  private static long readHolders(LongBuffer rows, String group, List<Holder> holders) {
    long inFlight = 0;
    while (skipTag(rows, HOLDER_ROW)) {
      Holder holder = new Holder(rows.get(), rows.get(), group, rows.get() != 0);
      holders.add(holder);
      inFlight += holder.messages();
    }
    return inFlight;
  }
}
