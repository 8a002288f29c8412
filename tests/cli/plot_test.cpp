#include <fmt/format.h>

#include <sstream>

#include "adsr/core/text.h"
#include "adsr/io/plot/thinner.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using Plot = Workspace;

TEST_F(Plot, SvgNamesAxesGatesStagesAndInputs) {
  const std::string svg = succeed("adsr plot piano pad --db -o -");
  for (const char* part : {">time (s)<", ">level (dB)<", ">-60<", ">gate<", ">attack<", ">1 ms<",
                           ">release<", ">pad<", "prefers-color-scheme"}) {
    EXPECT_TRUE(holds(svg, part));
  }
  expect_refusal("adsr plot pad -o a.png", "SVG");
}

TEST_F(Plot, UsersTextStaysText) {
  write("a.json",
        R"({"name": "<b>&\u001b[31m", "stages": [{"name": "</text>\u0007", "to": 1, "time": 1}]})");
  const std::string svg = succeed("adsr plot a.json -o -");
  EXPECT_TRUE(holds(svg, "&lt;b&gt;&amp;\\x1b[31m"));
  EXPECT_TRUE(holds(svg, "&lt;/text&gt;\\x07"));
  EXPECT_EQ(succeed("adsr plot a.json").find_first_of("\x1b\x07"), std::string::npos);
}

TEST_F(Plot, TheTerminalPlotFitsItsWidth) {
  for (const std::size_t columns : {20U, 47U, 120U}) {
    std::istringstream lines(
        succeed(fmt::format("COLUMNS={} adsr plot tremolo smooth-ahdsr", columns)));
    std::size_t widest = 0;
    for (std::string line; std::getline(lines, line);)
      widest = std::max(widest, column_count(line));
    EXPECT_EQ(widest, columns);
  }
}

TEST_F(Plot, ColourIsForATerminalWithoutNoColor) {
  const auto on_terminal = [this](const char* setting) {
    return succeed(
        fmt::format("TERM=xterm NO_COLOR={} script -qec 'adsr plot pad' /dev/null", setting));
  };
  EXPECT_TRUE(holds(on_terminal(""), "\x1b[36m"));
  EXPECT_EQ(on_terminal("1").find('\x1b'), std::string::npos);
}

TEST_F(Plot, ManyNotesMakeASmallSummary) {
  std::string notes = "[";
  for (int i = 0; i < 20000; ++i)
    notes += fmt::format(R"({{"start": {}, "duration": 0.3}},)", i / 16.0);
  write("many.json", notes + "]");
  const std::string svg = succeed("adsr plot many.json -o -");
  EXPECT_LT(svg.size(), 100000U);
  EXPECT_TRUE(holds(svg, "highest of 20000 voices"));
  EXPECT_TRUE(holds(svg, "as a share of 10"));
}

TEST(Thinning, KeepsPeaksAndDips) {
  Thinner thinner(1000);
  for (int i = 0; i < 10000; ++i)
    thinner.add({static_cast<double>(i), i == 4321 ? 1 : i == 4444 ? 0 : 0.5});
  const std::vector<Chart::Point> points = thinner.finish();
  EXPECT_EQ(points.size(), 22U);
  EXPECT_EQ(std::ranges::max(points, {}, &Chart::Point::level).time, 4321);
  EXPECT_EQ(std::ranges::min(points, {}, &Chart::Point::level).time, 4444);
}

}  // namespace
}  // namespace adsr::test
