package io.tandem.cli.text;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;

class TableTest {
  @Test
  void columnsLineUpWhateverTheScript() {
    Table table = new Table(Table.LEFT, 1);
    table.add("订单", 1);
    table.add("e\u0301", 2);
    table.add("🍕", 3);
    table.add("\u009b", 4);
    assertEquals("订单    1\ne\u0301       2\n🍕      3\n\\u009b  4", table.toString());
  }

  @Test
  void shorteningKeepsBothEndsAndSplitsNoCharacter() {
    assertEquals("ord~-17", TerminalText.shorten("orders-europe-17", 7));
    assertEquals("订~🍕", TerminalText.shorten("订单订单🍕🍕", 6));
  }
}
