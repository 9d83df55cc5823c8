package io.tandem.cli.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.Message;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Ring;
import io.tandem.ipc.RingSender;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The demo's "0 lost" means something only if a fault would fail it. */
class AuditTest {
  private static final int SENT = 5;

  private static Tally got(long... sequences) {
    Tally tally = new Tally();
    Arrays.stream(sequences).forEach(tally::add);
    return tally;
  }

  private static Audit auditOf(Tally... receivers) {
    Audit audit = new Audit();
    audit.add(SENT, List.of(receivers));
    return audit;
  }

  @Test
  void aLossAnywhereIsCounted() {
    for (Audit audit :
        List.of(
            auditOf(got(1, 2, 3, 4)),
            auditOf(got(0, 1, 3, 4)),
            auditOf(got(0, 1, 2, 3), got()),
            auditOf(got(0, 1), got(3, 4)))) {
      assertEquals(1, audit.lost);
      assertFalse(audit.passes(SENT, SENT));
    }
  }

  @Test
  void aSendThatOnlyTheTopicCountedMustArriveToo() {
    assertFalse(auditOf(got(0, 1, 2, 3, 4)).passes(SENT + 1, 0));
  }

  @Test
  void repeatsPassOnlyUpToTheAllowance() {
    Audit audit = auditOf(got(0, 1, 2), got(1, 2, 3, 4));
    assertEquals(2, audit.repeated);
    assertTrue(audit.passes(SENT, 2));
    assertFalse(audit.passes(SENT, 1));
  }

  @Test
  void aMessageOutOfOrderIsRefused() {
    assertThrows(IllegalStateException.class, () -> got(0, 2, 1));
    assertThrows(IllegalStateException.class, () -> got(0, 1, 1));
  }

  @Test
  void aWholeMessageOfAnUnknownSenderIsNotCalledTorn(@TempDir Path folder) throws IOException {
    try (RingSender sender = open(folder)) {
      Message message = sender.claim(Payload.BYTES);
      Payload.write(message, 1, 7);
      Tally[] tallies = {new Tally()};
      Exception refusal =
          assertThrows(IllegalStateException.class, () -> Payload.check(message, tallies));
      assertEquals("message 7 is from no sender of the demo", refusal.getMessage());
    }
  }

  @Test
  void aChangeToAnyByteIsRefused(@TempDir Path folder) throws IOException {
    try (RingSender sender = open(folder)) {
      Message message = sender.claim(Payload.BYTES);
      for (int i = 0; i < Payload.BYTES; i++) {
        Payload.write(message, 1, 7);
        Payload.check(message, new Tally[] {new Tally(), new Tally()});
        message.putByte(i, (byte) (message.getByte(i) ^ 1));
        Tally[] tallies = {new Tally(), new Tally()};
        assertThrows(IllegalStateException.class, () -> Payload.check(message, tallies));
      }
    }
  }

  private static RingSender open(Path folder) throws IOException {
    return Ring.openSender(folder.resolve("ring"), QueueOptions.defaults().withCapacity(256));
  }
}
