package io.tandem.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Ring;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class MoveTest extends Shell {
  @Test
  void messagesGoToTheBackInOrder() throws Exception {
    Path dead = fifo("dead", "a", "", "c");
    Path jobs = fifo("jobs", "old");
    assertEquals(dead + ": moved 1 to " + jobs + "\n", printed("move", dead, jobs, "--count=1"));
    assertContains(printed("move", dead, jobs), "moved 2 ");
    assertContains(printed("move", dead, jobs), "moved 0 ");
    assertEquals(List.of("old", "a", "", "c"), takeAll(jobs));
  }

  @Test
  void everyKindCanBeAtEitherEnd() throws Exception {
    Path fifo = fifo("fifo", numbers(3));
    Path topic = topic("topic", "g");
    Path ring = queues.resolve("ring");
    Ring.openSender(ring, SMALL).close();
    printed("move", fifo, ring);
    printed("move", ring, topic);
    assertFails(call("move", topic, fifo), ExitCode.USAGE, "add --group");
    assertFails(call("move", topic, fifo, "--group=typo"), ExitCode.NOT_FOUND, "no group");
    assertEquals(1, Queues.stats(topic).groups().size());
    printed("move", topic, fifo, "--group=g");
    assertEquals(List.of(numbers(3)), takeAll(fifo));
  }

  /** The last message finds room only once two have come back, so the source is never empty. */
  @Test
  void itEndsThoughMessagesComeBack() throws Exception {
    Path dead = fifo("dead", "a", "b", "c");
    Path jobs = fifo("jobs", numbers(16));
    CompletableFuture<Result> move = startMove(dead, jobs);
    try (Fifo worker = Fifo.open(jobs);
        MessageSender back = Fifo.open(dead)) {
      for (int i = 0; i < 2; i++) {
        assertTrue(back.offer(worker.take()));
      }
      worker.clear();
    }
    assertContains(move.get().out(), "moved 3 ");
    assertEquals(List.of("1", "2"), takeAll(dead));
  }

  @Test
  void aQueueIsNotMovedToItselfByAnyName() throws Exception {
    Path queue = fifo("q", "a");
    Path link = Files.createLink(queues.resolve("link"), queue);
    assertFails(call("move", queue, queue), ExitCode.USAGE, "the same queue");
    assertFails(call("move", queue, link), ExitCode.USAGE, "the same queue");
  }

  @Test
  void aMissingQueueIsNotCreated() throws Exception {
    Path queue = fifo("q", "a");
    Path typo = queues.resolve("typo");
    assertFails(call("move", queue, typo), ExitCode.NOT_FOUND, "typo");
    assertFails(call("move", typo, queue), ExitCode.NOT_FOUND, "typo");
    assertFalse(Files.exists(typo));
    assertEquals(List.of("a"), takeAll(queue));
  }

  @Test
  void whatFindsNoRoomStays() throws Exception {
    Path dead = fifo("dead", "a", "b", "c");
    Path jobs = fifo("jobs", numbers(15));
    assertFails(call("move", dead, jobs, "--timeout=0"), ExitCode.FULL, "is full; moved 1,");
    assertEquals(List.of("b", "c"), takeAll(dead));
  }

  @Test
  void whatIsTooLongStays() throws Exception {
    String tooLong = "x".repeat(505);
    Path dead = fifo("dead", "a", tooLong, "c");
    assertFails(
        call("move", dead, topic("t", "g")), ExitCode.TOO_LONG, "505 bytes", "most 504; moved 1,");
    assertEquals(List.of(tooLong, "c"), takeAll(dead));
  }

  @Test
  void nothingIsMovedIntoADeletedQueue() throws Exception {
    Path dead = fifo("dead", "a", "b");
    Path jobs = fifo("jobs", numbers(16));
    CompletableFuture<Result> move = startMove(dead, jobs);
    Files.delete(jobs);
    assertFails(move.get(), ExitCode.NOT_FOUND, "was deleted", "moved 0,");
    assertEquals(List.of("a", "b"), takeAll(dead));
  }

  /** It is killed with a batch in flight, of which it has sent a part. */
  @Test
  void aKillLosesNothingAndAnotherMoveCarriesOn() throws Exception {
    Path dead = fifo("dead", "a", "b", "c", "d");
    Path jobs = fifo("jobs", numbers(14));
    ProcessBuilder builder =
        new ProcessBuilder(LAUNCHER, "move", "./queues/dead", "queues/jobs", "--timeout=1min");
    Process move = builder.directory(folder.toFile()).start();
    try {
      while (move.isAlive() && Queues.stats(jobs).messages() < 16) {
        Thread.sleep(10);
      }
      assertContains(printed("stat", dead, "--json"), "\"pid\":" + move.pid() + ",\"alive\":true");
    } finally {
      move.destroyForcibly().waitFor();
    }
    List<String> arrived = new ArrayList<>(takeAll(jobs).subList(14, 16));
    printed("move", dead, jobs);
    arrived.addAll(takeAll(jobs));
    assertEquals(List.of("a", "b", "c", "d"), arrived.stream().distinct().toList());
    assertTrue(arrived.size() <= 5, "only the message in flight may be repeated: " + arrived);
  }

  /** Returns once the move has messages in flight. The target must be full. */
  private CompletableFuture<Result> startMove(Path from, Path to) throws Exception {
    CompletableFuture<Result> move =
        CompletableFuture.supplyAsync(() -> call("move", from, to, "--timeout=1min"));
    while (!move.isDone() && Queues.stats(from).inFlight() == 0) {
      Thread.sleep(1);
    }
    return move;
  }
}
