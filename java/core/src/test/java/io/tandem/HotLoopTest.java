package io.tandem;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;

class HotLoopTest {
  /** HotSpot's FreqInlineSize. */
  private static final int LONGEST_INLINED_BYTES = 325;

  /** Inlined into its callers, it leaves too little depth for a handler's reads to be inlined. */
  @Test
  void theLoopAroundAHandlerIsCalledThroughAHandleThatIsNoConstant() {
    String listing = listingOf("internal/records/HandlerLoops");
    for (String loop : List.of("plain", "recording")) {
      assertTrue(listing.contains("void " + loop + "Loop("));
      assertFalse(listing.contains("Method " + loop + "Loop:"), loop + "Loop is called directly");
      assertTrue(Pattern.compile("getfield .*Field " + loop + ":").matcher(listing).find());
    }
  }

  @Test
  void theDequesUsualCasesAreShortEnoughToInline() {
    assertTrue(bytecodesOf("deque/JavaDeque", "boolean offer") <= LONGEST_INLINED_BYTES);
    assertTrue(bytecodesOf("deque/JavaDeque", "long poll") <= LONGEST_INLINED_BYTES);
  }

  /** The method must end in an instruction of one byte, such as a return. */
  private static int bytecodesOf(String type, String method) {
    Matcher last =
        Pattern.compile("(?s)" + method + "\\(.*?(\\d+): \\w+\\n(\\n|\\s+Exception table)")
            .matcher(listingOf(type));
    assertTrue(last.find());
    return Integer.parseInt(last.group(1)) + 1;
  }

  private static String listingOf(String type) {
    StringWriter listing = new StringWriter();
    PrintWriter out = new PrintWriter(listing, true);
    String file = HotLoopTest.class.getResource(type + ".class").toString();
    assertEquals(0, ToolProvider.findFirst("javap").orElseThrow().run(out, out, "-p", "-c", file));
    return listing.toString();
  }
}
