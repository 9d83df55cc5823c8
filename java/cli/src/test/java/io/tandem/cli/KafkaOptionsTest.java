package io.tandem.cli;

import static org.junit.jupiter.api.Assertions.assertFalse;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** What tandem kafka does before it contacts a broker. */
class KafkaOptionsTest extends Shell {
  @Test
  void helpNeedsNoKafka() {
    assertContains(printed("help", "kafka"), "export", "import");
    assertContains(printed("help", "kafka", "import"), "--from", "--dead-letters");
    assertFails(call("help", "kafka", "both"), ExitCode.USAGE, "no command 'kafka both'");
  }

  @Test
  void aCommandThatCannotStartCreatesNothing() throws Exception {
    Path queue = folder.resolve("orders");
    assertFails(call("kafka"), ExitCode.USAGE, "subcommand");
    assertFails(call("kafka", "export", queue, "--to", "t"), ExitCode.USAGE, "--bootstrap-server");
    assertFails(
        call("kafka", "import", queue, "--from", "t", "--config", folder.resolve("missing")),
        ExitCode.NOT_FOUND,
        "missing");
    assertFails(
        call("kafka", "export", queue, "--to", "a b", "--bootstrap-server", "no-port"),
        ExitCode.USAGE,
        "cannot be a Kafka topic");
    assertFails(
        INSTALL + "bin/tandem kafka export ./orders --to t --bootstrap-server no-port",
        ExitCode.UNSUPPORTED,
        "class path");
    assertFalse(Files.exists(queue));
  }
}
