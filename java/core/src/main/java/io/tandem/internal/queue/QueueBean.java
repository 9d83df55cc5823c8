package io.tandem.internal.queue;

import static javax.management.openmbean.SimpleType.BOOLEAN;
import static javax.management.openmbean.SimpleType.INTEGER;
import static javax.management.openmbean.SimpleType.LONG;
import static javax.management.openmbean.SimpleType.STRING;

import io.tandem.ipc.QueueStats;
import java.io.Closeable;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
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
import javax.management.openmbean.CompositeDataSupport;
import javax.management.openmbean.CompositeType;
import javax.management.openmbean.OpenDataException;
import javax.management.openmbean.OpenType;
import javax.management.openmbean.TabularData;
import javax.management.openmbean.TabularDataSupport;
import javax.management.openmbean.TabularType;

/**
 * A queue's statistics in JMX: an attribute for each component of {@link QueueStats}, with each
 * list as a table. An MXBean would show the lists as arrays, which monitoring agents skip. No other
 * class may mention {@code java.management}, which may be absent.
 */
public final class QueueBean implements DynamicMBean {
  /** Reads the queue's file again. */
  public interface Source {
    QueueStats read() throws IOException;
  }

  private static final List<RecordComponent> COMPONENTS =
      List.of(QueueStats.class.getRecordComponents());
  private static final Map<Class<?>, OpenType<?>> COLUMN_TYPES =
      Map.of(boolean.class, BOOLEAN, int.class, INTEGER, long.class, LONG, String.class, STRING);

  private final Source source;

  private QueueBean(Source source) {
    this.source = source;
  }

  public static Closeable register(String queue, Source source) throws IOException {
    source.read(); // a bad name is better reported now than to whoever first reads the bean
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
    RecordComponent component =
        COMPONENTS.stream()
            .filter(candidate -> attributeName(candidate).equals(name))
            .findFirst()
            .orElseThrow(() -> new AttributeNotFoundException(name));
    try {
      return attributeValue(component, source.read());
    } catch (IOException e) {
      // A remote client may not have Tandem's own exceptions.
      throw new MBeanException(new IOException(e.getMessage()), e.getMessage());
    }
  }

  /** One reading serves all the names. As JMX requires, what cannot be read is left out. */
  @Override
  public AttributeList getAttributes(String[] names) {
    QueueStats stats;
    try {
      stats = source.read();
    } catch (IOException e) {
      return new AttributeList();
    }
    AttributeList found = new AttributeList();
    for (String name : names) {
      COMPONENTS.stream()
          .filter(component -> attributeName(component).equals(name))
          .forEach(component -> found.add(new Attribute(name, attributeValue(component, stats))));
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
        COMPONENTS.stream().map(QueueBean::describe).toArray(MBeanAttributeInfo[]::new);
    return new MBeanInfo(
        QueueBean.class.getName(), "A Tandem queue's statistics", attributes, null, null, null);
  }

  private static MBeanAttributeInfo describe(RecordComponent component) {
    Class<?> type = component.getType();
    type = type == List.class ? TabularData.class : type.isEnum() ? String.class : type;
    String name = attributeName(component);
    return new MBeanAttributeInfo(name, type.getName(), name, true, false, false);
  }

  private static String attributeName(RecordComponent component) {
    String name = component.getName();
    return Character.toUpperCase(name.charAt(0)) + name.substring(1);
  }

  private static Object attributeValue(RecordComponent component, QueueStats stats) {
    try {
      Object value = component.getAccessor().invoke(stats);
      if (value instanceof List<?> rows) {
        Type row = ((ParameterizedType) component.getGenericType()).getActualTypeArguments()[0];
        return table((Class<?>) row, rows);
      }
      return value instanceof Enum<?> constant ? constant.name() : value;
    } catch (ReflectiveOperationException | OpenDataException impossible) {
      throw new AssertionError(impossible);
    }
  }

  /** The first column is the key. A process may hold several batches, so holders are numbered. */
  private static TabularData table(Class<?> record, List<?> rows)
      throws ReflectiveOperationException, OpenDataException {
    boolean isNumbered = record == QueueStats.Holder.class;
    Map<String, OpenType<?>> columns =
        new LinkedHashMap<>(isNumbered ? Map.of("index", INTEGER) : Map.of());
    for (RecordComponent component : record.getRecordComponents()) {
      String name = component.getName();
      columns.put(
          name.startsWith("is") ? name.substring(2).toLowerCase(Locale.ROOT) : name,
          Objects.requireNonNull(COLUMN_TYPES.get(component.getType())));
    }
    String title = record.getSimpleName();
    String[] names = columns.keySet().toArray(String[]::new);
    CompositeType rowType =
        new CompositeType(title, title, names, names, columns.values().toArray(OpenType<?>[]::new));
    TabularData table =
        new TabularDataSupport(new TabularType(title, title, rowType, new String[] {names[0]}));
    for (Object row : rows) {
      List<Object> cells = new ArrayList<>(isNumbered ? List.of(table.size()) : List.of());
      for (RecordComponent component : record.getRecordComponents()) {
        cells.add(component.getAccessor().invoke(row));
      }
      table.remove(new Object[] {cells.get(0)}); // a group that is re-created may be seen twice
      table.put(new CompositeDataSupport(rowType, names, cells.toArray()));
    }
    return table;
  }
}
