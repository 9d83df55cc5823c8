package io.tandem.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** A message through a topic arrives whole, in order, and with what was written before it. */
@JCStressTest
@Outcome(id = "NOTHING", expect = ACCEPTABLE, desc = "Too early.")
@Outcome(id = "WHOLE", expect = ACCEPTABLE, desc = "Published.")
@State
public class TopicPublishesWholeMessages {
  private static final Channel CHANNEL = Channel.throughTopic();

  @Actor
  public void send() {
    CHANNEL.sendNext();
  }

  @Actor
  public void receive(L_Result result) {
    result.r1 = CHANNEL.receive();
  }
}
