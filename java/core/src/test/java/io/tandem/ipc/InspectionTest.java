package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.tandem.testing.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class InspectionTest extends OpenQueue {
  private List<Integer> peekIds(int count) throws IOException {
    return Queues.peek(file, count).stream().map(TestMessages::idOf).toList();
  }

  @Test
  void aPeekShowsTheOldestAndTakesNothing() throws IOException {
    assertEquals(List.of(), peekIds(3));
    send(5);
    receiver.poll();
    assertEquals(List.of(), peekIds(0));
    assertEquals(List.of(1, 2), peekIds(2));
    assertEquals(List.of(1, 2, 3, 4), peekIds(Integer.MAX_VALUE));
    assertEquals(4, receiver.drain(message -> {}, 9));
    sender.offer(new byte[0]);
    assertEquals(0, Queues.peek(file, 9).get(0).length);
  }

  @Test
  void aPeekShowsAllOfAFullQueueThatHasWrapped() throws IOException {
    receiver.drain(message -> {}, fill() / 3);
    fill();
    assertEquals(Queues.stats(file).messages(), peekIds(Integer.MAX_VALUE).size());
  }

  @Test
  void aPeekAtABusyQueueGivesWholeMessagesInOrder() throws Exception {
    AtomicBoolean isDone = new AtomicBoolean();
    Threads.race(
        2,
        thread -> {
          for (int id = 0; thread == 0 && !isDone.get(); ) {
            if (sender.offer(TestMessages.message(id, 8 + id % 5000))) {
              id++;
            } else {
              receiver.drain(message -> {}, 20);
            }
          }
          if (thread == 1) {
            try {
              for (int peeks = 0; peeks < 300; ) {
                List<Integer> ids = peekIds(40);
                checkConsecutive(ids);
                peeks += ids.isEmpty() ? 0 : 1;
              }
            } finally {
              isDone.set(true);
            }
          }
        });
  }

  static void checkConsecutive(List<Integer> ids) {
    for (int i = 0; i < ids.size(); i++) {
      assertEquals(ids.get(0) + i, ids.get(i));
    }
  }

  @Test
  void aPeekRefusesBadInput() {
    assertThrows(IllegalArgumentException.class, () -> Queues.peek(file, -1));
    assertThrows(IllegalArgumentException.class, () -> Queues.peek("a/b", 1));
    assertThrows(NoSuchFileException.class, () -> Queues.peek(file.resolveSibling("none"), 1));
  }

  @Test
  void aBatchShowsWhileItIsWorkedOn() throws IOException {
    send(10);
    List<QueueStats> seen = new ArrayList<>();
    receiver.drain(message -> seen.add(statsByName()), 6);

    QueueStats duringThird = seen.get(2);
    List<Long> expected =
        switch (kind) {
          case FIFO -> List.of(4L, 4L, 2L);
          case RING -> List.of(1L, 8L, 2L);
          case TOPIC -> List.of(6L, 10L, 0L);
        };
    assertEquals(
        expected, List.of(duringThird.inFlight(), duringThird.messages(), duringThird.received()));
    assertEquals(
        List.of(
            List.of(
                ProcessHandle.current().pid(),
                expected.get(0),
                kind == Kind.TOPIC ? "group" : "",
                true)),
        duringThird.holders().stream()
            .map(h -> List.of(h.processId(), h.messages(), h.group(), h.isAlive()))
            .toList());
    assertEquals(
        kind == Kind.TOPIC ? List.of(6L) : List.of(),
        duringThird.groups().stream().map(QueueStats.Group::inFlight).toList());
    assertEquals(List.of(), statsByName().holders());
  }

  private QueueStats statsByName() {
    try {
      return Queues.stats(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
