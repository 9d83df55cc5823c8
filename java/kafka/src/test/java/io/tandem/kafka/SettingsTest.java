package io.tandem.kafka;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.Fifo;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What can be told with no broker. The address is that of a socket that never answers. */
class SettingsTest {
  private static final String LOGIN = "org.apache.kafka.common.security.plain.PlainLoginModule ";

  private final List<String> notices = new ArrayList<>();
  private Fifo queue;
  private ServerSocket silentServer;

  @BeforeEach
  void open(@TempDir Path folder) throws IOException {
    queue = Fifo.open(folder.resolve("queue"));
    silentServer = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  }

  @AfterEach
  void close() throws IOException {
    queue.close();
    silentServer.close();
  }

  private BridgeOptions options(Map<String, String> more) {
    Map<String, String> settings = new HashMap<>(more);
    settings.putIfAbsent("bootstrap.servers", "127.0.0.1:" + silentServer.getLocalPort());
    settings.put("group.id", "group");
    return BridgeOptions.of(settings).withNotices(notices::add);
  }

  private List<KafkaBridge> bothWays(Map<String, String> more) {
    return List.of(
        KafkaBridge.exporting(queue, "topic", options(more)),
        KafkaBridge.importing(queue, "topic", options(more)));
  }

  @Test
  void theDefaultsOfPropertiesCountUnlessTheyAreOverridden() {
    Properties shared = new Properties();
    shared.setProperty("bootstrap.servers", "127.0.0.1:" + silentServer.getLocalPort());
    shared.setProperty("security.protocol", "SSL");
    shared.setProperty("linger.ms", "1");
    Properties own = new Properties(shared);
    own.put("linger.ms", 2);
    Map<String, Object> producer = ClientSettings.forProducer(BridgeOptions.of(own));
    assertEquals("SSL", producer.get("security.protocol"));
    assertEquals(2, producer.get("linger.ms"));
  }

  @Test
  void settingsThatWouldBreakAPromiseAreIgnoredWithANotice() {
    BridgeOptions options =
        options(
            Map.of(
                "acks", "0",
                "enable.idempotence", "TRUE",
                "transactional.id", "t",
                "batch.size", "100",
                "enable.auto.commit", "true"));
    Map<String, Object> producer = ClientSettings.forProducer(options);
    assertEquals("all", producer.get("acks"));
    assertEquals("100", producer.get("batch.size"));
    assertNull(producer.get("transactional.id"));
    assertEquals("false", ClientSettings.forConsumer(options).get("enable.auto.commit"));
    assertEquals(3, notices.size(), notices::toString);
    for (String name : List.of("acks", "transactional.id", "enable.auto.commit")) {
      assertTrue(notices.toString().contains(name), notices::toString);
    }
  }

  @Test
  void whatIsMissingOrMisnamedIsRefusedAtOnce() {
    assertThrows(IllegalArgumentException.class, () -> BridgeOptions.of(Map.of()));
    BridgeOptions noGroup = BridgeOptions.of(Map.of("bootstrap.servers", "127.0.0.1:1"));
    assertThrows(IllegalArgumentException.class, () -> KafkaBridge.importing(queue, "t", noGroup));
    for (String name : List.of("", "..", "my topic", "café", "x".repeat(250))) {
      assertThrows(
          IllegalArgumentException.class, () -> KafkaBridge.exporting(queue, name, noGroup));
    }
  }

  /** A label of over 63 characters cannot be looked up, so this asks no name server. */
  @Test
  void anUnknownAddressIsNamed() {
    String address = "x".repeat(64) + ".invalid:9092";
    for (KafkaBridge bridge : bothWays(Map.of("bootstrap.servers", address))) {
      String problem = assertThrows(UnknownHostException.class, bridge::run).getMessage();
      assertTrue(problem.contains(address), problem);
    }
  }

  @Test
  void aBadSettingIsNamedAndItsSecretIsNot() {
    String jaas = "sasl.jaas.config";
    assertRefused(jaas, jaas, LOGIN + "required username=\"a\" password=open sesame;");
    assertRefused(jaas, jaas, LOGIN + "sesame;");
    assertRefused(jaas, jaas, LOGIN + "required username=\"a\" password=\"sesame\"");
    assertRefused("request.timeout.ms", "request.timeout.ms", "1ssl.key.password=sesame");
    assertRefused("security.protocol", "security.protocol", "SSL" + jaas + "=sesame");
    assertRefused("/no/such/store", "ssl.truststore.location", "/no/such/store");
    assertRefused("no-port", "bootstrap.servers", "no-port");
  }

  private void assertRefused(String expected, String name, String value) {
    Map<String, String> settings = new HashMap<>();
    settings.put("security.protocol", "SASL_SSL");
    settings.put("sasl.mechanism", "PLAIN");
    settings.put("sasl.jaas.config", LOGIN + "required username=\"a\" password=\"sesame\";");
    settings.put("ssl.truststore.password", "sesame");
    settings.put(name, value);
    if (!name.startsWith("ssl.")) {
      settings.remove("ssl.truststore.password");
    }
    for (KafkaBridge bridge : bothWays(settings)) {
      Exception refusal = assertThrows(IllegalArgumentException.class, bridge::run);
      assertTrue(refusal.getMessage().contains(expected), refusal::getMessage);
      assertFalse(refusal.getMessage().contains("sesame"), refusal::getMessage);
      assertNull(refusal.getCause());
    }
  }

  @Test
  void aBridgeThatHasYetToHearFromKafkaStopsWithItsQueueUntouched() throws Exception {
    assertTrue(queue.offer(new byte[1]));
    for (KafkaBridge bridge : bothWays(Map.of())) {
      FutureTask<Void> running =
          new FutureTask<>(
              () -> {
                bridge.run();
                return null;
              });
      new Thread(running).start();
      try (var connection = silentServer.accept()) {
        assertTrue(connection.isConnected());
        bridge.stop();
        running.get(30, TimeUnit.SECONDS);
      }
      assertThrows(IllegalStateException.class, bridge::run);
    }
    assertEquals(1, queue.size());
    assertEquals(List.of(), notices);
  }
}
