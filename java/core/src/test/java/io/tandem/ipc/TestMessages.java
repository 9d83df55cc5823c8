package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Messages whose contents show whether they are torn, the same as those of the C tests. */
final class TestMessages {
  static final int SHORTEST = 8;

  private TestMessages() {}

  static byte[] message(int id, int length) {
    ByteBuffer bytes =
        ByteBuffer.allocate(length).order(ByteOrder.nativeOrder()).putInt(id).putInt(length);
    for (int i = SHORTEST; i < length; i++) {
      bytes.put(byteAt(id, i));
    }
    return bytes.array();
  }

  static int idOf(byte[] message) {
    return idOf(ByteBuffer.wrap(message));
  }

  static int idOf(Message message) {
    return idOf(message.toByteArray());
  }

  /** Fails if the message is torn. */
  static int idOf(ByteBuffer message) {
    ByteBuffer bytes = message.slice().order(ByteOrder.nativeOrder());
    assertTrue(bytes.remaining() >= SHORTEST, "a message was torn: it is too short for an id");
    int id = bytes.getInt(0);
    assertEquals(bytes.getInt(4), bytes.remaining(), "a message was torn: its length is wrong");
    for (int i = SHORTEST; i < bytes.limit(); i++) {
      assertEquals(byteAt(id, i), bytes.get(i), "a message was torn: a byte is wrong");
    }
    return id;
  }

  private static byte byteAt(int id, int index) {
    return (byte) (id * 31 + index * 7 + (index >> 8));
  }
}
