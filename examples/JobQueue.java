package examples;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageCodec;
import io.tandem.ipc.QueueOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/**
 * A job queue with retries and dead letters. With a number, it submits that many jobs. With no
 * argument, it runs jobs until none has arrived for a second.
 */
public final class JobQueue {
  private static final MessageCodec<String> TEXT = MessageCodec.utf8();

  private JobQueue() {}

  private static void submit(int count) throws IOException, InterruptedException {
    try (Fifo jobs = Fifo.open("jobs")) {
      for (int number = 1; number <= count; number++) {
        jobs.put(TEXT.encode("job " + number));
      }
    }
  }

  private static void work() throws IOException, InterruptedException {
    QueueOptions options = QueueOptions.defaults().withDeadLetters("jobs.dead", 3);
    try (Fifo jobs = Fifo.open("jobs", options)) {
      int handled = 1;
      while (handled > 0) {
        try {
          // A job is acknowledged when run returns. If this process dies first, it is redelivered.
          handled = jobs.drain(TEXT, job -> run(job, jobs.attempt()), 1, Duration.ofSeconds(1));
        } catch (IOException e) {
          System.out.println("failed: " + e.getMessage());
        }
      }
    }
  }

  private static void run(String job, int attempt) throws IOException {
    System.out.println("started " + job + ", attempt " + attempt);
    switch (job) {
      case "job 5" -> throw new IOException("job 5 has no input");
      case "job 8" -> Runtime.getRuntime().halt(1); // simulates a crash in native code
      default -> LockSupport.parkNanos(Duration.ofMillis(100).toNanos()); // simulates the work
    }
    System.out.println("done " + job);
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    if (args.length == 0) {
      work();
    } else {
      submit(Integer.parseInt(args[0]));
    }
  }
}
