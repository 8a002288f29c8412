#include <fmt/format.h>

#include <sstream>

#include "adsr/core/text.h"
#include "adsr/io/plot/score_chart.h"
#include "adsr/io/plot/thinner.h"
#include "tests/support/signals.h"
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

TEST_F(Plot, TheSustainIsLabelledWithItsLevelAndTheTitleGivesTheSettings) {
  for (const std::string output : {"", " -o -"}) {
    const std::string plot = succeed("COLUMNS=120 adsr plot --attack 0.2 --sustain 0.6" + output);
    EXPECT_TRUE(holds(plot, "attack 200 ms, decay 100 ms, sustain 0.6, release 300 ms"));
    EXPECT_FALSE(holds(plot, "500 ms"));
    EXPECT_FALSE(holds(plot, "default"));
  }
  EXPECT_TRUE(holds(succeed("adsr plot --sustain 0.6 -o -"), ">0.6<"));
  EXPECT_TRUE(holds(succeed("adsr plot --sustain 0.5 --db -o -"), ">-6.02 dB<"));
  write("soft.json", R"([{"duration": 1, "velocity": 0.5}])");
  EXPECT_TRUE(holds(succeed("adsr plot soft.json -o -"), ">sustain 0.25<"));
}

TEST_F(Plot, TitleAndSizeHoldForEveryKindOfPlot) {
  write("a.json", R"([{"duration": 1}])");
  for (const char* const input : {"pad", "a.json", "--like all"}) {
    const std::string svg =
        succeed(fmt::format("adsr plot {} --title 'A & <b>' --size 1200x500 -o -", input));
    EXPECT_TRUE(holds(svg, ">A &amp; &lt;b&gt;<"));
    EXPECT_TRUE(holds(svg.substr(0, svg.find("<title")), R"(width="1200" height="500")"));
  }
  expect_refusal("adsr plot pad --size 1200 -o -", "WIDTHxHEIGHT");
  expect_refusal("adsr plot pad --size 800x400", "--size is for SVG");
}

TEST_F(Plot, ListsOfEnvelopesAndCurvesOverlay) {
  const std::string svg =
      succeed("adsr plot brass --envelope amplitude,filter --curve linear,-4 -o -");
  for (const char* const label : {">linear<", ">curve -4<", ">filter<"})
    EXPECT_TRUE(holds(svg, label));
  expect_refusal("adsr plot organ --envelope amplitude,pitch", "nothing here has a pitch envelope");
  expect_refusal("adsr render --curve linear,-4 -o a.wav", "only plot and curve");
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

TEST_F(Plot, ManyNotesMakeASmallOutline) {
  std::string notes = "[";
  for (int i = 0; i < 20000; ++i)
    notes += fmt::format(R"({{"start": {}, "duration": 0.3}},)", i / 16.0);
  write("many.json", notes + "]");
  const std::string svg = succeed("adsr plot many.json -o -");
  EXPECT_LT(svg.size(), 100000U);
  EXPECT_TRUE(holds(svg, "the highest of 20000 voices"));
  EXPECT_FALSE(holds(svg, "sustain"));
  EXPECT_TRUE(holds(succeed("adsr plot many.json --from 600 --to 601 -o -"), ">sustain"));
}

const std::string kDuet =
    R"({"instruments": {"<low>": {"attack": 0.1, "decay": 0.1, "release": 0.2, "mono": true}, "high": "organ"},
    "notes": [{"start": 0, "end": 1, "instrument": "<low>", "velocity": 0.8}, {"start": 1, "end": 2, "instrument": "<low>", "velocity": 0.4},
              {"start": 0, "end": 0.5, "instrument": "high", "velocity": 0.25}, {"start": 0.25, "end": 0.5, "instrument": "high"}]})";

double highest_of(const std::vector<Chart::Point>& line) {
  return std::ranges::max(line, {}, &Chart::Point::level).level;
}

TEST(Lanes, EachInstrumentHasOneWithLevelsScaledByVelocity) {
  const Input input = load(kDuet);
  const LaneChart whole = chart_scores({&input, 1}, {});
  ASSERT_EQ(whole.lanes.size(), 2U);
  EXPECT_EQ(whole.lanes[0].name, "<low>");
  EXPECT_NEAR(highest_of(whole.lanes[0].lines.at(0)), 0.8, 1e-9);
  EXPECT_NEAR(highest_of(whole.lanes[1].lines.at(0)), 0.25, 1e-9);
  EXPECT_EQ(whole.lanes[1].stage_rows.size(), 2U);

  const LaneChart zoomed = chart_scores({&input, 1}, {.window = {Seconds(1.05), Seconds(1.5)}});
  EXPECT_NEAR(highest_of(zoomed.lanes.at(0).lines.at(0)), 0.4, 1e-9);
  EXPECT_EQ(zoomed.lanes[0].lines[0].front().time, 1.05);
  EXPECT_EQ(zoomed.lanes[0].stage_names,
            (std::vector<std::string>{"attack", "decay", "sustain", "release"}));
  EXPECT_EQ(zoomed.lanes[0].stage_rows.at(0).front().begin, 1);
  EXPECT_EQ(zoomed.lanes[0].stage_rows.at(0).back().end, 2);
  EXPECT_EQ(zoomed.lanes.at(1).remark, "silent here");
}

TEST_F(Plot, LanesAreNamedAndFitTheTerminal) {
  write("duet.json", kDuet);
  const std::string svg = succeed("adsr plot duet.json -o -");
  EXPECT_TRUE(holds(svg, R"(style="fill:#2f7fd8">&lt;low&gt;<)"));
  EXPECT_TRUE(holds(svg, R"(style="fill:#e0701a">high<)"));
  std::istringstream lines(succeed("COLUMNS=40 adsr plot duet.json pad --from 0.2 --to 3"));
  std::size_t widest = 0;
  for (std::string line; std::getline(lines, line);) widest = std::max(widest, column_count(line));
  EXPECT_EQ(widest, 40U);
}

TEST_F(Plot, FromAndToZoomPresetsAndDialectsAndKeepWholeLengths) {
  const std::string svg = succeed("adsr plot parabolic --gate 0:0.01 --from 20ms --to 30ms -o -");
  EXPECT_TRUE(holds(svg, ">300 ms<"));
  EXPECT_TRUE(holds(svg, ">25<"));
  EXPECT_FALSE(holds(svg, ">attack<"));
  EXPECT_TRUE(holds(succeed("adsr plot --like juce,vcv --from 0.1 --to 0.11 -o -"), ">105<"));
  expect_refusal("adsr plot --like juce,vcv --from 99", "before --from", 0);
  expect_refusal("adsr plot pad --from 2 --to 1", "must come after");
}

TEST_F(Plot, CurveKeepsTheRowsFromOneTimeUpToAnother) {
  write("duet.json", kDuet);
  EXPECT_EQ(succeed("adsr curve duet.json -r 100 --from 450ms --to 1.1"),
            succeed("adsr curve duet.json -r 100 | awk -F, 'NR == 1 || ($1 >= 45 && $1 < 110)'"));
  expect_refusal("adsr curve duet.json --from 3", "it ends at 2.2 s, before --from", 0);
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
