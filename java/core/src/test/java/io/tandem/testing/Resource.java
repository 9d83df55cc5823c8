package io.tandem.testing;

import io.tandem.atomic.NativeMemory;
import io.tandem.collection.LongHashMap;
import io.tandem.deque.Engine;
import io.tandem.deque.LongDeque;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Ring;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Each kind of thing that takes addresses, and can be closed. */
public enum Resource {
  FIFO,
  RING,
  TOPIC,
  ALLOCATED,
  MAPPED,
  JAVA_DEQUE,
  COMPACT_DEQUE,
  PAPER_DEQUE,
  MAP;

  /** Makes one of about that size, uses it and closes it. Returns what was closed. */
  public List<AutoCloseable> useAndClose(Path folder, int bytes) throws Exception {
    List<AutoCloseable> opened = use(folder.resolve(name()), bytes);
    for (AutoCloseable each : opened) {
      each.close();
    }
    return opened;
  }

  private List<AutoCloseable> use(Path file, int bytes) throws IOException {
    QueueOptions options = QueueOptions.defaults().withCapacity(bytes);
    return switch (this) {
      case FIFO -> pass(Fifo.open(file, options), Fifo.open(file));
      case RING -> pass(Ring.openSender(file, options), Ring.openReceiver(file));
      case TOPIC -> {
        TopicReceiver watcher = Topic.openWatcher(file, options);
        TopicReceiver member = Topic.openReceiver(file, "group");
        TopicSender sender = Topic.openSender(file);
        pass(sender, member);
        watcher.poll();
        Queues.check(file);
        yield List.of(sender, member, watcher);
      }
      case ALLOCATED -> List.of(NativeMemory.allocate(bytes));
      case MAPPED -> List.of(NativeMemory.map(file, bytes));
      case JAVA_DEQUE -> deque(Engine.JAVA, bytes);
      case COMPACT_DEQUE -> deque(Engine.COMPACT, bytes);
      case PAPER_DEQUE -> deque(Engine.PAPER, bytes);
      case MAP -> {
        LongHashMap map = LongHashMap.create(bytes / 32);
        map.size();
        yield List.of(map);
      }
    };
  }

  private static List<AutoCloseable> pass(MessageSender sender, MessageReceiver receiver) {
    if (!sender.offer(new byte[8]) || receiver.drain(message -> {}, 1) != 1) {
      throw new AssertionError("a message did not pass");
    }
    return List.of(sender, receiver);
  }

  private static List<AutoCloseable> deque(Engine engine, int bytes) {
    LongDeque deque = LongDeque.create(engine, bytes / 32);
    deque.offerLast(1);
    return List.of(deque);
  }
}
