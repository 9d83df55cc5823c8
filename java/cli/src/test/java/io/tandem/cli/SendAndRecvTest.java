package io.tandem.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.tandem.ipc.Queues;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SendAndRecvTest extends Shell {
  /** Writes lines of every byte but LF, some empty and a few of a mebibyte. Returns how many. */
  private long writeLines(String name, long bytes) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    byte[] noise = new byte[1 << 21];
    random.nextBytes(noise);
    for (int i = 0; i < noise.length; i++) {
      noise[i] = noise[i] == '\n' ? (byte) '\r' : noise[i];
    }
    long lines = 0;
    try (OutputStream file =
        new BufferedOutputStream(Files.newOutputStream(folder.resolve(name)))) {
      for (long written = 0; written < bytes; lines++) {
        int length = random.nextInt(200_000) == 0 ? 1 << 20 : random.nextInt(160);
        file.write(noise, random.nextInt(1 << 20), length);
        file.write('\n');
        written += length + 1;
      }
    }
    return lines;
  }

  @Test
  @Tag("slow")
  void twoHundredMegabytesOfLinesPassThroughASmallerFifoUnchanged() throws Exception {
    long lines = writeLines("in", 200_000_000);
    output("tandem send q in & tandem recv q --count " + lines + " | cmp - in; wait $!");
  }

  @Test
  @Tag("slow")
  void rawCarriesAnyBytesThroughEitherKind() throws Exception {
    writeLines("in", 40_000_000);
    output(
        """
        printf 'no final LF' >> in
        tandem create ring --ring --capacity 64K
        pass() {
          tandem send $1 --raw < in &
          tandem recv $1 --raw --timeout 3s | cmp - in
          wait $!
        }
        pass fifo & first=$!; pass ring; wait $first
        """);
  }

  @Test
  @Tag("slow")
  void linesAreSplitAtLfAlone() throws Exception {
    assertEquals(
        "urgent\na\r\n\n b \nlast\n",
        output(
            "printf 'a\\r\\n\\n b \\nlast' | tandem send q; echo urgent | tandem send q - --front; tandem recv q --timeout 0s"));
  }

  @Test
  @Tag("slow")
  void countLeavesTheRestForTheNextReceiver() throws Exception {
    printed("recv", fifo("q", numbers(3)), "--count", "0");
    assertEquals(
        "1\n2\n-\n3\n",
        output("tandem recv q --count 2; echo -; tandem recv q --count 5 --timeout 100ms"));
  }

  @Test
  @Tag("slow")
  void namedPipesWorkOnBothSidesALineAtATime() throws Exception {
    assertEquals(
        "one\ntwo\n",
        output(
            """
            mkfifo in out
            tandem send q in &
            tandem recv q --count 2 > out &
            exec 3> in 4< out
            for word in one two; do echo $word >&3; read -r line <&4; echo "$line"; done
            exec 3>&-
            wait
            """));
  }

  @Test
  void aMessageThatCannotBeWrittenStaysInTheQueue() throws Exception {
    Path queue = fifo("q", numbers(3));
    assertFails("tandem recv q > /dev/full", ExitCode.FAILED, "still in the queue");
    assertEquals(List.of(numbers(3)), takeAll(queue));
  }

  @Test
  @Tag("slow")
  void aReceiverKilledWhileItsOutputIsBlockedLosesNothing() throws Exception {
    output(
        """
        seq 100000 > in; tandem send q in; mkfifo out
        tandem recv q > out &
        exec 4< out; read -r first <&4; sleep 0.5; kill -9 $!; wait $! || true
        { echo "$first"; cat <&4; echo; tandem recv q --timeout 0; } | sort -un | grep . | cmp - in
        """);
  }

  @Test
  void anEndlessLineIsRefusedAndWhatCameBeforeItStays() throws Exception {
    assertFails(
        "{ echo first; cat /dev/zero || true; } | tandem send q",
        ExitCode.TOO_LONG,
        "line 2 is longer than 2097152 bytes");
    assertEquals(List.of("first"), takeAll(queues.resolve("q")));
  }

  @Test
  void aCommandThatCreatesAQueueOrAGroupSaysSoOnce() throws Exception {
    Path lines = Files.writeString(folder.resolve("lines"), "a\n");
    Path sent = folder.resolve("sent");
    assertEquals(
        new Result(0, "", "tandem: created the FIFO \"" + sent + "\"\n"),
        call("send", sent, lines));
    printed("send", sent, lines);
    assertContains(call("recv", folder.resolve("q"), "--count", "0").err(), "created the FIFO");
    Object[] join = {"recv", folder.resolve("t"), "--group", "g", "--count", "0"};
    assertContains(call(join).err(), "created the topic", "created the group \"g\"");
    printed(join);
  }

  @Test
  void aSendThatTimesOutSaysHowFarItGot() throws Exception {
    Path lines = Files.write(folder.resolve("lines"), List.of(numbers(20)));
    Path queue = fifo("q");
    assertFails(
        call("send", queue, lines, "--timeout", "10ms"), ExitCode.FULL, "the first 16 lines");
    assertFails(
        call("send", queue, lines, "--timeout=0", "--front"), ExitCode.FULL, "first 0 lines");
    assertFails(call("send", queue, lines, "--timeout=0", "--raw"), ExitCode.FULL, "first 0 bytes");
    assertEquals(List.of(numbers(16)), takeAll(queue));
  }

  @Test
  void peekPrintsTheFirstMessagesAndTakesNone() throws Exception {
    Path queue = fifo("q", numbers(11));
    Result usual = call("peek", queue);
    assertEquals(List.of(numbers(10)), usual.out().lines().toList());
    assertContains(usual.err(), "--count shows more");
    assertEquals("12", printed("peek", queue, "--count", "2", "--raw"));
    assertEquals(11, printed("peek", queue, "--count", Long.MAX_VALUE).lines().count());
    assertEquals(List.of(numbers(11)), takeAll(queue));
    assertEquals("", printed("peek", queue));
    assertEquals("a\nb\n", printed("peek", topic("t", "g", "a", "b")));
    assertFails(call("peek", queue, "--count=-1"), ExitCode.USAGE, "negative");
    assertFails(call("peek", queues.resolve("typo")), ExitCode.NOT_FOUND, "typo");
  }

  @Test
  @Tag("slow")
  void progressShowsOnATerminalOnly() throws Exception {
    long lines = writeLines("in", 3_000_000);
    setUp("create queues/shown --capacity 1M", "create queues/quiet --capacity 1M");
    // Both sends wait for room until the one on a terminal has reported that.
    String script =
        """
        : > screen; tandem send quiet in &
        script -qec 'tandem send shown in' /dev/null > screen &
        until grep -q 'waiting for room' screen; do sleep 0.05; done
        for queue in shown quiet; do tandem recv $queue --count %d > /dev/null; done
        wait; cat screen
        """;
    Result result = run(script.formatted(lines));
    assertEquals(new Result(0, result.out(), ""), result);
    assertContains(result.out(), "(100%)");
  }

  @Test
  @Tag("slow")
  void sigtermEndsRecvQuietlyAndWhatItPrintedIsAcknowledged() throws Exception {
    Path queue = fifo("q", numbers(3));
    assertEquals(
        new Result(128 + 15, "", ""),
        run(
            ": > out; tandem recv q > out & until grep -q 3 out; do sleep 0.02; done; kill $!; wait $!"));
    assertEquals(3, Queues.stats(queue).received());
  }
}
