package io.tandem.internal.queue;

import java.io.Closeable;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import javax.management.Attribute;
import javax.management.AttributeList;
import javax.management.AttributeNotFoundException;
import javax.management.DynamicMBean;
import javax.management.InstanceAlreadyExistsException;
import javax.management.JMException;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanException;
import javax.management.MBeanInfo;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import javax.management.ReflectionException;
import javax.management.openmbean.TabularData;

/**
 * A queue's figures in JMX. It is dynamic, so that no interface need be exported. No class but this
 * and BeanTables may mention {@code java.management}, which may be absent.
 */
public final class QueueBean implements DynamicMBean {
  /** Looks at the queue afresh. */
  public interface Source {
    Figures read() throws IOException;
  }

  private record Figure(
      String name, Class<?> type, Function<Figures, Object> value, String meaning) {
    MBeanAttributeInfo info() {
      return new MBeanAttributeInfo(name, type.getName(), meaning, true, false, false);
    }
  }

  private static final List<Figure> FIGURES =
      List.of(
          new Figure("Kind", String.class, Figures::kind, "FIFO, RING or TOPIC"),
          new Figure("Capacity", long.class, Figures::capacity, "The capacity in bytes"),
          new Figure("MaxMessageLength", int.class, Figures::maxMessageLength, "In bytes"),
          new Figure("Messages", long.class, Figures::messages, "Waiting now"),
          new Figure("Bytes", long.class, Figures::bytes, "Capacity that the messages use"),
          new Figure("Sent", long.class, Figures::sent, "Since creation"),
          new Figure("Received", long.class, Figures::received, "Finished or cleared, ever"),
          new Figure("Peers", int.class, Figures::peers, "Open handles, in all processes"),
          new Figure("Recoveries", long.class, Figures::recoveries, "From dead processes"),
          new Figure(
              "Senders",
              TabularData.class,
              BeanTables::senders,
              "A topic's rings, and how full each is"),
          new Figure(
              "Groups",
              TabularData.class,
              BeanTables::groups,
              "A topic's groups, and each one's lag"),
          new Figure("InFlight", long.class, Figures::inFlight, "Taken, and not yet finished"),
          new Figure("Holders", TabularData.class, BeanTables::holders, "Who has those in flight"));

  private final Source source;

  private QueueBean(Source source) {
    this.source = source;
  }

  public static Closeable register(String queue, Source source) throws IOException {
    source.read(); // a bad name is better reported now than to whoever first looks
    MBeanServer server = ManagementFactory.getPlatformMBeanServer();
    try {
      ObjectName name = new ObjectName("io.tandem:type=Queue,name=" + ObjectName.quote(queue));
      server.registerMBean(new QueueBean(source), name);
      AtomicBoolean isRegistered = new AtomicBoolean(true);
      return () -> {
        // A second close must not remove a later bean of the same name.
        if (isRegistered.getAndSet(false)) {
          unregister(server, name);
        }
      };
    } catch (InstanceAlreadyExistsException e) {
      throw new IllegalStateException("the queue \"" + queue + "\" already has a bean", e);
    } catch (JMException e) {
      throw new IOException("cannot register a bean for \"" + queue + "\": " + e, e);
    }
  }

  private static void unregister(MBeanServer server, ObjectName name) throws IOException {
    try {
      server.unregisterMBean(name);
    } catch (JMException e) {
      throw new IOException("cannot unregister " + name + ": " + e, e);
    }
  }

  @Override
  public Object getAttribute(String name) throws AttributeNotFoundException, MBeanException {
    Figure figure =
        FIGURES.stream()
            .filter(candidate -> candidate.name().equals(name))
            .findFirst()
            .orElseThrow(() -> new AttributeNotFoundException(name));
    try {
      return figure.value().apply(source.read());
    } catch (IOException e) {
      // A remote client may not have Tandem's own exceptions.
      throw new MBeanException(new IOException(e.getMessage()), e.getMessage());
    }
  }

  /** One look serves all the names. As JMX has it, what cannot be read is left out. */
  @Override
  public AttributeList getAttributes(String[] names) {
    Figures figures;
    try {
      figures = source.read();
    } catch (IOException e) {
      return new AttributeList();
    }
    AttributeList found = new AttributeList();
    for (String name : names) {
      FIGURES.stream()
          .filter(figure -> figure.name().equals(name))
          .forEach(figure -> found.add(new Attribute(name, figure.value().apply(figures))));
    }
    return found;
  }

  @Override
  public void setAttribute(Attribute attribute) throws AttributeNotFoundException {
    throw new AttributeNotFoundException(attribute.getName() + " cannot be set");
  }

  @Override
  public AttributeList setAttributes(AttributeList attributes) {
    return new AttributeList();
  }

  @Override
  public Object invoke(String operation, Object[] arguments, String[] signature)
      throws ReflectionException {
    throw new ReflectionException(new NoSuchMethodException(operation));
  }

  @Override
  public MBeanInfo getMBeanInfo() {
    MBeanAttributeInfo[] attributes =
        FIGURES.stream().map(Figure::info).toArray(MBeanAttributeInfo[]::new);
    return new MBeanInfo(
        QueueBean.class.getName(), "A Tandem queue's figures", attributes, null, null, null);
  }
}
