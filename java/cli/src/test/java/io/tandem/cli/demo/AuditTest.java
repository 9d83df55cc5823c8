package io.tandem.cli.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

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
  void aWholeMessageOfAnUnknownSenderIsNotCalledTorn() {
    ByteBuffer buffer = ByteBuffer.allocate(Message.BYTES);
    Message.write(buffer, 0, 1, 7);
    Tally[] tallies = {new Tally()};
    Exception refusal =
        assertThrows(
            IllegalStateException.class, () -> Message.check(buffer, 0, Message.BYTES, tallies));
    assertEquals("message 7 is from no sender of the demo", refusal.getMessage());
  }

  @Test
  void aChangeToAnyByteIsRefused() {
    for (int i = 0; i < Message.BYTES; i++) {
      ByteBuffer buffer = ByteBuffer.allocate(Message.BYTES);
      Tally[] tallies = {new Tally(), new Tally()};
      Message.write(buffer, 0, 1, 7);
      buffer.put(i, (byte) (buffer.get(i) ^ 1));
      assertThrows(
          IllegalStateException.class, () -> Message.check(buffer, 0, Message.BYTES, tallies));
    }
  }
}
