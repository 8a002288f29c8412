#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using QuotedCsv = Workspace;

TEST_F(QuotedCsv, ALineBreakInAQuotedFieldStaysInItsRow) {
  const std::string clean =
      succeed("adsr curve default --rate 1000 | tee a.csv | adsr analyze - --format json");
  EXPECT_EQ(
      succeed(
          R"(sed '2s/attack/"an ""early""\nremark"/; 9s/attack/"two\r\nlines"/' a.csv | adsr analyze - --format json)"),
      clean);
}

}  // namespace
}  // namespace adsr::test
