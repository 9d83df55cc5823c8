package examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Servers that square numbers. With no argument, it serves until it is killed. With a number, it
 * makes that many requests and checks each reply.
 *
 * <p>A request is an id, a number and the name of the client's FIFO. A reply is the id and the
 * square.
 */
public final class RequestReply {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private RequestReply() {}

  private static void serve() throws IOException, InterruptedException {
    try (TopicReceiver requests = Topic.openReceiver("squares", "servers")) {
      while (true) {
        requests.drain(RequestReply::answer, 1, TIMEOUT);
      }
    }
  }

  private static void answer(ByteBuffer request) {
    long id = request.getLong();
    long number = request.getLong();
    String replyTo = UTF_8.decode(request).toString();
    try (Fifo replies = Fifo.open(replyTo, QueueOptions.defaults().mustExist())) {
      // This offer never waits, so a client that has stopped reading cannot block the server.
      if (!replies.offer(ByteBuffer.allocate(16).putLong(id).putLong(number * number).flip())) {
        System.err.println(replyTo + " is full");
      }
    } catch (NoSuchFileException e) {
      System.err.println(replyTo + " has left");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void ask(int count) throws IOException, InterruptedException {
    String replyTo = "replies-" + UUID.randomUUID();
    byte[] address = replyTo.getBytes(UTF_8);
    Fifo replies = Fifo.open(replyTo, QueueOptions.defaults().withCapacity(64 << 10));
    try (replies;
        TopicSender requests = Topic.openSender("squares")) {
      ByteBuffer request = ByteBuffer.allocate(16 + address.length);
      for (long id = 0; id < count; id++) {
        long number = ThreadLocalRandom.current().nextInt();
        requests.put(request.clear().putLong(id).putLong(number).put(address).flip());
        if (awaitReply(replies, id) != number * number) {
          throw new IllegalStateException("the reply to request " + id + " is wrong");
        }
      }
    } finally {
      Queues.remove(replyTo);
    }
    System.out.println(count + " correct replies");
  }

  private static long awaitReply(Fifo replies, long id) throws IOException, InterruptedException {
    for (byte[] bytes = replies.poll(TIMEOUT); bytes != null; bytes = replies.poll(TIMEOUT)) {
      ByteBuffer reply = ByteBuffer.wrap(bytes);
      // Skip duplicates: if a server dies just after it replies, another one replies again.
      if (reply.getLong() == id) {
        return reply.getLong();
      }
    }
    throw new IOException("no server answered request " + id);
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    if (args.length == 0) {
      serve();
    } else {
      ask(Integer.parseInt(args[0]));
    }
  }
}
