package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import java.io.Closeable;
import java.lang.management.ManagementFactory;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import javax.management.Attribute;
import javax.management.AttributeNotFoundException;
import javax.management.MBeanException;
import javax.management.MBeanFeatureInfo;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import javax.management.openmbean.TabularData;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class QueueBeanTest {
  private final MBeanServer server = ManagementFactory.getPlatformMBeanServer();

  @TempDir(factory = SharedMemoryFolder.class)
  Path folder;

  @Test
  void theBeanFollowsTheQueue() throws Exception {
    Path file = folder.resolve("odd, \"name\"=*");
    ObjectName name = nameOf(file);
    try (Fifo fifo = Fifo.open(file, QueueOptions.defaults().withCapacity(2 << 20));
        Closeable unused = Queues.registerMBean(file)) {
      assertEquals(0L, server.getAttribute(name, "Messages"));
      fifo.offerBatch(new byte[5][1], 0, 5);
      fifo.drain(message -> {}, 2);
      String[] all =
          Arrays.stream(server.getMBeanInfo(name).getAttributes())
              .map(MBeanFeatureInfo::getName)
              .toArray(String[]::new);
      assertEquals(
          "[Kind = FIFO, Capacity = 2097152, MaxMessageLength = 1048576, Messages = 3, Bytes = 192,"
              + " Sent = 5, Received = 2, Peers = 1, Recoveries = 0]",
          server.getAttributes(name, Arrays.copyOf(all, 9)).toString());
      assertThrows(AttributeNotFoundException.class, () -> server.getAttribute(name, "Colour"));
      assertThrows(
          AttributeNotFoundException.class,
          () -> server.setAttribute(name, new Attribute("Messages", 0L)));

      Queues.remove(file);
      assertThrows(MBeanException.class, () -> server.getAttribute(name, "Messages"));
      assertTrue(server.getAttributes(name, all).isEmpty());
    }
    assertFalse(server.isRegistered(name));
  }

  @Test
  void aTopicsBeanHasARowForEachSenderAndGroup() throws Exception {
    Path file = folder.resolve("topic");
    try (TopicSender sender = Topic.openSender(file, Kind.capacity(4096));
        TopicReceiver receiver = Topic.openReceiver(file, "café");
        Closeable unused = Queues.registerMBean(file)) {
      Topic.openSender(file).close();
      Topic.openReceiver(file, "idle").close();
      sender.offerInPlace(5, 8, (message, number) -> {});
      receiver.drain(message -> {}, 2);
      assertEquals("TOPIC", server.getAttribute(nameOf(file), "Kind"));
      var senders = (TabularData) server.getAttribute(nameOf(file), "Senders");
      assertEquals(
          List.of(true, 5L, 80L, 5L), row(senders, 0, "open", "messages", "bytes", "sent"));
      assertEquals(List.of(false, 0L), row(senders, 1, "open", "sent"));
      var groups = (TabularData) server.getAttribute(nameOf(file), "Groups");
      assertEquals(List.of(1, 3L, 48L), row(groups, "café", "receivers", "lag", "lagBytes"));
      assertEquals(List.of(0, 5L), row(groups, "idle", "receivers", "lag"));
      assertEquals(List.of(2, 2), List.of(senders.size(), groups.size()));
    }
  }

  @Test
  void theBeanShowsWhatIsInFlightAndWhoHasIt() throws Exception {
    Path file = folder.resolve("topic");
    ObjectName name = nameOf(file);
    try (TopicSender sender = Topic.openSender(file, Kind.capacity(4096));
        TopicReceiver outer = Topic.openReceiver(file, "z");
        TopicReceiver inner = Topic.openReceiver(file, "a");
        Closeable unused = Queues.registerMBean(file)) {
      sender.offerInPlace(5, 8, (message, number) -> {});
      List<Attribute> seen = new ArrayList<>();
      String[] wanted = {"InFlight", "Holders", "Groups"};
      MessageHandler readBean =
          message ->
              seen.addAll(assertDoesNotThrow(() -> server.getAttributes(name, wanted)).asList());
      outer.drain(message -> inner.drain(readBean, 2), 3);

      assertEquals(5L, seen.get(0).getValue());
      var holders = (TabularData) seen.get(1).getValue();
      String[] columns = {"group", "messages", "processId", "alive"};
      long self = ProcessHandle.current().pid();
      assertEquals(List.of("a", 2L, self, true), row(holders, 0, columns));
      assertEquals(List.of("z", 3L, self, true), row(holders, 1, columns));
      assertEquals(List.of(3L), row((TabularData) seen.get(2).getValue(), "z", "inFlight"));
      assertEquals(0L, server.getAttribute(name, "InFlight"));
    }
  }

  private static List<Object> row(TabularData table, Object key, String... columns) {
    return List.of(table.get(new Object[] {key}).getAll(columns));
  }

  @Test
  void aQueueHasOneBeanAtATime() throws Exception {
    Path file = folder.resolve("ring");
    assertThrows(NoSuchFileException.class, () -> Queues.registerMBean(file));
    Ring.openSender(file, QueueOptions.defaults().withCapacity(64)).close();
    Closeable first = Queues.registerMBean(file);
    assertThrows(IllegalStateException.class, () -> Queues.registerMBean(file));
    first.close();
    try (Closeable unused = Queues.registerMBean(file)) {
      first.close();
      assertEquals("RING", server.getAttribute(nameOf(file), "Kind"));
    }
  }

  @Test
  @Tag("processes")
  void onlyTheBeanNeedsJavaManagement() throws Exception {
    String output =
        Child.run(Child.java(BaseOnly.class, "--limit-modules=java.base", "-Dfolder=" + folder));
    assertTrue(output.endsWith("--add-modules java.management"), output);
  }

  static final class BaseOnly {
    private BaseOnly() {}

    public static void main(String[] args) throws Exception {
      Path file = Path.of(System.getProperty("folder"), "fifo");
      Fifo.open(file, QueueOptions.defaults().withCapacity(64)).close();
      Queues.check(file);
      System.out.println(
          assertThrows(UnsupportedOperationException.class, () -> Queues.registerMBean(file)));
    }
  }

  private static ObjectName nameOf(Path file) throws Exception {
    return new ObjectName("io.tandem:type=Queue,name=" + ObjectName.quote(file.toString()));
  }
}
