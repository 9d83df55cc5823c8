package examples;

import io.tandem.ipc.Message;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import java.io.IOException;
import java.time.Duration;

/** Reads every trade that trade_feed.c sends. The argument is the name of its group. */
public final class TradeService {
  private static final int NUMBER = 0;
  private static final int PRICE_CENTS = 8;
  private static final int QUANTITY = 12;

  private long trades;
  private long turnoverCents;
  private boolean ended;

  private TradeService() {}

  /** A trade is a C struct, which is little-endian on x86 and AArch64. */
  private void onTrade(Message trade) {
    if (trade.length() == 0) {
      ended = true;
      return;
    }
    if (trade.getLongLE(NUMBER) != trades) {
      throw new IllegalStateException("trade " + trades + " is missing; start before the feed");
    }
    trades++;
    turnoverCents += (long) trade.getIntLE(PRICE_CENTS) * trade.getIntLE(QUANTITY);
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    String group = args[0];
    TradeService service = new TradeService();
    try (TopicReceiver in = Topic.openReceiver("trades", group)) {
      System.out.println(group + ": ready");
      while (!service.ended) {
        in.drainInPlace(service::onTrade, 1024, Duration.ofSeconds(1));
      }
    }
    System.out.println(
        group + ": " + service.trades + " trades, " + service.turnoverCents + " cents");
  }
}
