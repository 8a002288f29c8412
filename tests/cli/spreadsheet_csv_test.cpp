#include <fmt/format.h>

#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using SpreadsheetCsv = Workspace;

TEST_F(SpreadsheetCsv, ALineBreakInAQuotedFieldStaysInItsRow) {
  const std::string clean =
      succeed("adsr curve default --rate 1000 | tee a.csv | adsr analyze - --format json");
  EXPECT_EQ(
      succeed(
          R"(sed '2s/attack/"an ""early""\nremark"/; 9s/attack/"two\r\nlines"/' a.csv | adsr analyze - --format json)"),
      clean);
}

TEST_F(SpreadsheetCsv, AFailedFormulaIsNoComment) {
  for (const char* line : {"2", "50"}) {
    expect_refusal(fmt::format("adsr curve default --rate 1000 | cut -d, -f2,6 | sed "
                               "'{}s|^[^,]*|#DIV/0!|' | adsr analyze -",
                               line),
                   fmt::format(R"(line {}, column 1: "#DIV/0!")", line));
  }
}

}  // namespace
}  // namespace adsr::test
