package io.tandem.cli;

import static org.junit.jupiter.api.Assertions.assertFalse;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** What tandem kafka does without its module, which has the other tests. */
class KafkaOptionsTest extends Shell {
  @Test
  void helpNeedsNoKafka() {
    assertContains(printed("help", "kafka"), "export", "import");
    assertContains(printed("help", "kafka", "import"), "--from", "--dead-letters");
    assertFails(call("help", "kafka", "both"), ExitCode.USAGE, "no command 'kafka both'");
  }

  @Test
  void aCommandThatCannotStartCreatesNothing() {
    Path queue = folder.resolve("orders");
    assertFails(call("kafka"), ExitCode.USAGE, "subcommand");
    assertFails(call("kafka", "export", queue, "--to", "t"), ExitCode.USAGE, "--bootstrap-server");
    assertFails(
        call("kafka", "import", queue, "--from", "t", "--config", folder.resolve("missing")),
        ExitCode.NOT_FOUND,
        "missing");
    assertFails(
        call("kafka", "export", queue, "--to", "t", "--bootstrap-server", "127.0.0.1:1"),
        ExitCode.UNSUPPORTED,
        "class path");
    assertFalse(Files.exists(queue));
  }
}
