package io.tandem.internal.records;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;

class HotLoopTest {
  /** HotSpot's FreqInlineSize. */
  private static final int LONGEST_INLINED_BYTES = 325;

  /** Inlined into its callers, it leaves too little depth for a handler's reads to be inlined. */
  @Test
  void theLoopAroundAHandlerIsTooLongToInline() {
    StringWriter listing = new StringWriter();
    PrintWriter out = new PrintWriter(listing, true);
    String file = RecordReader.class.getResource("RecordReader.class").toString();
    assertEquals(0, ToolProvider.findFirst("javap").orElseThrow().run(out, out, "-p", "-c", file));
    Matcher last =
        Pattern.compile("(?s)void handleRun\\(.*?(\\d+): \\w+\\s+Exception table")
            .matcher(listing.toString());
    assertTrue(last.find());
    int bytes = Integer.parseInt(last.group(1)) + 1;
    assertTrue(bytes > LONGEST_INLINED_BYTES, "it has only " + bytes + " bytes");
  }
}
