package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

/** Handles whose file loses its name. The C library's removal_test has more ways to lose it. */
class RemovalTest extends OpenQueue {
  private void assertRemoved(boolean expected) {
    assertEquals(expected, sender.isRemoved());
    assertEquals(expected, receiver.isRemoved());
  }

  @Test
  void aDeletedQueueSaysSoAtOnceAndGoesOnWorking() throws IOException {
    assertRemoved(false);
    Queues.remove(file);
    assertRemoved(true);
    send(1);
    assertEquals(0, idOf(receiver.poll()));
  }

  @Test
  void aReplacedQueueIsRemovedThoughALinkToItRemains() throws IOException {
    Files.createLink(file.resolveSibling("link"), file);
    assertRemoved(false);
    Path other = file.resolveSibling("other");
    kind.sender(other, Kind.capacity(64)).close();
    Files.move(other, file, ATOMIC_MOVE);
    assertRemoved(true);
    try (MessageSender successor = kind.sender(file, QueueOptions.defaults())) {
      assertFalse(successor.isRemoved());
    }
  }

  @Test
  void aCloseThatRacesWithIsRemovedFreesItsSideAndMakesItThrow() throws Exception {
    for (int round = 0; round < 50; round++) {
      MessageSender asked = sender;
      CountDownLatch isAsking = new CountDownLatch(1);
      FutureTask<IllegalStateException> asking =
          new FutureTask<>(
              () ->
                  assertThrows(
                      IllegalStateException.class,
                      () -> {
                        do {
                          isAsking.countDown();
                        } while (!asked.isRemoved());
                      }));
      new Thread(asking).start();
      isAsking.await();
      asked.close();
      assertEquals(1, Queues.stats(file).peers());
      assertTrue(asking.get().getMessage().contains("is closed"));
      sender = kind.sender(file, QueueOptions.defaults());
    }
  }
}
