package io.tandem.internal.queue;

import static javax.management.openmbean.SimpleType.BOOLEAN;
import static javax.management.openmbean.SimpleType.INTEGER;
import static javax.management.openmbean.SimpleType.LONG;
import static javax.management.openmbean.SimpleType.STRING;

import java.util.ArrayList;
import java.util.List;
import javax.management.openmbean.CompositeDataSupport;
import javax.management.openmbean.CompositeType;
import javax.management.openmbean.OpenDataException;
import javax.management.openmbean.OpenType;
import javax.management.openmbean.TabularData;
import javax.management.openmbean.TabularDataSupport;
import javax.management.openmbean.TabularType;

/** A queue's senders, groups and holders as JMX's own tables, which any client can read. */
final class BeanTables {
  private BeanTables() {}

  static TabularData senders(Figures figures) {
    return table(
        "Sender",
        new String[] {"ring", "open", "messages", "bytes", "sent"},
        new OpenType<?>[] {INTEGER, BOOLEAN, LONG, LONG, LONG},
        figures.senders().stream()
            .map(s -> new Object[] {s.ring(), s.isOpen(), s.messages(), s.bytes(), s.sent()})
            .toList());
  }

  static TabularData groups(Figures figures) {
    return table(
        "Group",
        new String[] {"name", "receivers", "lag", "lagBytes", "inFlight"},
        new OpenType<?>[] {STRING, INTEGER, LONG, LONG, LONG},
        figures.groups().stream()
            .map(g -> new Object[] {g.name(), g.receivers(), g.lag(), g.lagBytes(), g.inFlight()})
            .toList());
  }

  /** A process may hold several batches, so the rows are numbered. */
  static TabularData holders(Figures figures) {
    List<Object[]> rows = new ArrayList<>();
    for (Figures.Holder h : figures.holders()) {
      rows.add(new Object[] {rows.size(), h.processId(), h.messages(), h.group(), h.isAlive()});
    }
    return table(
        "Holder",
        new String[] {"index", "processId", "messages", "group", "alive"},
        new OpenType<?>[] {INTEGER, LONG, LONG, STRING, BOOLEAN},
        rows);
  }

  /** The first column is the key. A group that is made anew during a look may be seen twice. */
  private static TabularData table(
      String name, String[] columns, OpenType<?>[] types, List<Object[]> rows) {
    try {
      CompositeType rowType = new CompositeType(name, name, columns, columns, types);
      TabularData table =
          new TabularDataSupport(new TabularType(name, name, rowType, new String[] {columns[0]}));
      for (Object[] row : rows) {
        table.remove(new Object[] {row[0]});
        table.put(new CompositeDataSupport(rowType, columns, row));
      }
      return table;
    } catch (OpenDataException e) {
      throw new IllegalStateException("the columns do not match their types", e);
    }
  }
}
