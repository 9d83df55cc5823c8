package io.tandem.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.api.parallel.ResourceAccessMode;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.api.parallel.ResourceLockTarget;

/**
 * Tests of the bridge and its commands that share one real broker. Run them with {@code .ci/kafka}.
 * They mostly wait, so they run concurrently. One that stops the broker locks it exclusively.
 */
@Execution(ExecutionMode.CONCURRENT)
@ResourceLock(
    value = "broker",
    mode = ResourceAccessMode.READ,
    target = ResourceLockTarget.CHILDREN)
@Tag("broker")
@ExtendWith(BrokerFixture.Starter.class)
abstract class BrokerFixture {
  static final int ROOMY = 16 << 20;
  static Broker broker;

  @TempDir Path folder;
  final List<String> notices = new CopyOnWriteArrayList<>();
  private final Deque<AutoCloseable> opened = new ArrayDeque<>();

  /** JUnit closes the broker after the last class. */
  static final class Starter implements BeforeAllCallback {
    @Override
    public void beforeAll(ExtensionContext context) throws Exception {
      start(context);
    }

    private static synchronized void start(ExtensionContext context) throws Exception {
      if (broker == null) {
        broker = new Broker(false);
        context.getRoot().getStore(ExtensionContext.Namespace.GLOBAL).put(Broker.class, broker);
      }
    }
  }

  /** Closes the resource when the test ends. */
  <T extends AutoCloseable> T own(T resource) {
    opened.push(resource);
    return resource;
  }

  @AfterEach
  void closeAll() throws Exception {
    while (!opened.isEmpty()) {
      opened.pop().close();
    }
  }

  /** The arguments are further settings, as names and values in turn. */
  BridgeOptions options(String... more) {
    Map<String, Object> settings = new HashMap<>(broker.settings());
    for (int i = 0; i < more.length; i += 2) {
      settings.put(more[i], more[i + 1]);
    }
    return BridgeOptions.of(settings).withNotices(notices::add);
  }

  /** Each notice must start as its expectation does. */
  void assertNotices(String... starts) {
    assertEquals(starts.length, notices.size(), notices::toString);
    for (int i = 0; i < starts.length; i++) {
      assertTrue(notices.get(i).startsWith(starts[i]), notices::toString);
    }
  }

  static void await(String what, Callable<Boolean> condition) throws Exception {
    for (long start = System.nanoTime(); !condition.call(); Thread.sleep(2)) {
      assertTrue(System.nanoTime() - start < 60_000_000_000L, "waited a minute for " + what);
    }
  }

  static List<String> numbers(int from, int to) {
    return IntStream.range(from, to).mapToObj(Integer::toString).toList();
  }

  static List<byte[]> bytesOf(List<String> texts) {
    return texts.stream().map(text -> text.getBytes(UTF_8)).toList();
  }

  static void send(MessageSender queue, List<String> texts) {
    bytesOf(texts).forEach(message -> assertTrue(queue.offer(message)));
  }

  static List<String> takeAll(MessageReceiver queue) {
    List<String> texts = new ArrayList<>();
    queue.drain(message -> texts.add(UTF_8.decode(message).toString()), Integer.MAX_VALUE);
    return texts;
  }

  static List<String> textsIn(String topic, int partition) {
    return broker.read(topic, partition).stream().map(r -> new String(r.value(), UTF_8)).toList();
  }

  static void assertContains(String text, String... parts) {
    for (String part : parts) {
      assertTrue(text.contains(part), () -> part + " is not in " + text);
    }
  }
}
