package examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tandem.ipc.Fifo;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/**
 * Jobs that outlive their workers. With a number, it submits that many jobs. With no argument, it
 * works until none has come for a second.
 */
public final class JobQueue {
  private JobQueue() {}

  private static void submit(int count) throws IOException, InterruptedException {
    try (Fifo jobs = Fifo.open("jobs")) {
      for (int number = 1; number <= count; number++) {
        jobs.put(("job " + number).getBytes(UTF_8));
      }
    }
  }

  private static void work() throws IOException, InterruptedException {
    try (Fifo jobs = Fifo.open("jobs")) {
      int finished;
      do {
        // A job is finished only when run returns. If this process dies first, another gets it.
        finished = jobs.drain(JobQueue::run, 1, Duration.ofSeconds(1));
      } while (finished > 0);
    }
  }

  private static void run(ByteBuffer message) {
    String job = UTF_8.decode(message).toString();
    System.out.println("started " + job);
    LockSupport.parkNanos(Duration.ofMillis(100).toNanos()); // stands for the work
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
