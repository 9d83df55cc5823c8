package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.tandem.internal.fifo.FifoInbox;
import io.tandem.internal.fifo.Handover;
import io.tandem.internal.fifo.RoomWait;
import io.tandem.internal.fifo.Shortages;
import io.tandem.internal.fifo.Workspace;
import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.records.RecordLayout;
import io.tandem.internal.ring.RingLayout;
import io.tandem.internal.topic.TopicLayout;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.testing.Child;
import java.io.StringReader;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("processes")
class LayoutTest {
  @Test
  void javaAndCAgreeOnEveryOffset() throws Exception {
    List<String> command = Child.cProgram("peer");
    command.add("layout");
    Properties inC = new Properties();
    inC.load(new StringReader(Child.run(command)));

    Map<String, Object> inJava = new HashMap<>();
    inJava.put("TAIL", RingLayout.TAIL);
    inJava.put("SENT_BY_LAST_WRAP", RingLayout.SENT_BY_LAST_WRAP);
    inJava.put("RELEASED", RingLayout.RELEASED);
    inJava.put("ACKNOWLEDGED", RingLayout.ACKNOWLEDGED);
    inJava.put("RECORDS", RingLayout.RECORDS);
    inJava.put("SENT", RecordLayout.SENT);
    inJava.put("HEADER_BYTES", RecordLayout.HEADER_BYTES);
    inJava.put("WRAP", RecordLayout.WRAP);
    inJava.put("WAITER_REGISTERED", EventCountLayout.REGISTERED);
    inJava.put("MESSAGES_EVENT", EventCountLayout.MESSAGES);
    inJava.put("ROOM_EVENT", EventCountLayout.ROOM);
    inJava.put("RESERVER", RoomWait.RESERVER);
    inJava.put("HOLDER_AFTER_COUNTER", Shortages.HOLDER_AFTER_COUNTER);
    inJava.put("IN_HAND_AFTER_COUNTER", Handover.IN_HAND_AFTER_COUNTER);
    inJava.put("JOURNAL_BYTES", FifoInbox.JOURNAL_BYTES);
    inJava.put("MAX_BATCH_BYTES", NativeFifos.MAX_BATCH_BYTES);
    inJava.put("FAST_PATH_BYTES", NativeFifos.FAST_PATH_BYTES);
    inJava.put("COPY_HEADER_BYTES", Workspace.RECORD_HEADER_BYTES);
    for (Field constant : TopicLayout.class.getFields()) {
      inJava.put(constant.getName(), constant.get(null));
    }
    inJava.put("TAIL_2", TopicLayout.tailAt(2));
    inJava.put("BATCH_2", TopicLayout.batchAt(2));
    inJava.put("EVENT_COUNT_2", TopicLayout.groupEventCountAt(2));
    inJava.put("CURSOR_3_2", TopicLayout.cursorAt(3, 2));
    inJava.put("OWNER_3_2", TopicLayout.ownerAt(3, 2));
    inJava.put("A_BATCH", TopicLayout.batchWord(TopicLayout.TOGETHER, 300, -8));
    inJava.replaceAll((name, value) -> value.toString());
    assertEquals(inC, inJava);
  }
}
