#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <sstream>

#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using Curve = Workspace;

TEST_F(Curve, APresetsRowsStartAtFrameZeroAndHaveNoGaps) {
  EXPECT_EQ(
      succeed("adsr curve --attack 20ms --release 10ms -r 100 --gate 0.01:0.01 --gate 0.04:0.01"),
      "frame,time,voice,gate,stage,level\n0,0,0,0,idle,0\n1,0.01,0,1,attack,0\n2,0.02,0,0,release,"
      "0.5\n"
      "3,0.03,0,0,idle,0\n4,0.04,0,1,attack,0\n5,0.05,0,0,release,0.5\n6,0.06,0,0,idle,0\n");
}

TEST_F(Curve, AScoresRowsGoByVoiceAndNamesStayText) {
  write(
      "s.json",
      R"({"sample_rate": 1, "instruments": {"a": {"mono": true, "release": 1, "stages": [{"name": "=a,\"b", "to": 1, "time": 1}]}},
                      "notes": [{"start": 5, "duration": 1, "velocity": 0.1}, {"start": 1, "duration": 1}, {"start": 0, "duration": 9}]})");
  EXPECT_EQ(
      succeed("adsr curve s.json | tail -n +2"),
      "5,5,0,1,\"'=a,\"\"b\",0\n6,6,0,0,release,1\n7,7,0,0,idle,0\n"
      "0,0,2,1,\"'=a,\"\"b\",0\n1,1,2,1,\"'=a,\"\"b\",1\n2,2,2,0,release,1\n3,3,2,0,idle,0\n");
}

TEST_F(Curve, LevelsReadBackAsTheSameFloats) {
  std::istringstream column(succeed("adsr curve --curve -2 --gate 0:3 | tail -n +2 | cut -d, -f6"));
  Samples levels{std::istream_iterator<float>(column), {}};
  levels.pop_back();
  EXPECT_TRUE(levels == envelope_samples(envelope_from(R"({"curve": -2})"),
                                         {{{Seconds(0), Seconds(3)}}}, 48000));
}

TEST_F(Curve, ShowsFilterAndPitchEnvelopes) {
  EXPECT_TRUE(
      holds(succeed("adsr curve brass --envelope filter -r 100"), "\n7,0.07,0,1,decay,1\n"));
  EXPECT_TRUE(
      holds(succeed("adsr curve kick --envelope pitch -r 100"), "\n10,0.1,0,1,sustain,0\n"));
  expect_refusal("adsr curve default --envelope pitch", "nothing here has a pitch envelope");
}

TEST_F(Curve, FinishingHoldsTheGateForEveryEnvelope) {
  write(
      "a.json",
      R"({"attack": 0.2, "decay": 0.2, "early_release": "finish", "filter": {"cutoff": 100, "envelope": {}}})");
  EXPECT_TRUE(holds(succeed("adsr curve a.json --gate 0:0.1 -r 10 --envelope filter"),
                    "3,0.3,0,1,sustain,0.5\n4,0.4,0,0,release,0.5\n"));
  succeed(R"(echo '[{"start": 1, "duration": 0.1}]' | adsr verify - --preset a.json -r 8000)");
}

const std::string kDuet = R"({"sample_rate": 2, "instruments": {
    "low, slow": {"attack": 1, "sustain": 1, "release": 1}, "=high": {"attack": 0.5, "sustain": 1, "release": 0.5, "mono": true}},
  "notes": [{"start": 0, "duration": 1, "instrument": "low, slow"}, {"start": 0.5, "duration": 1, "instrument": "low, slow"},
            {"start": 1, "duration": 0.5, "instrument": "=high", "pitch": 70, "velocity": 0.5},
            {"duration": 0.5, "instrument": "=high", "pitch": 72.5}]})";

TEST_F(Curve, SeveralInputsOrVariantsGetALastColumn) {
  EXPECT_EQ(succeed("adsr curve piano pad -r 10 | cut -d, -f7 | uniq"), "input\npiano\npad\n");
  EXPECT_EQ(succeed("adsr curve --like juce,vcv -r 10 | cut -d, -f7 | uniq"), "input\njuce\nvcv\n");
  EXPECT_EQ(succeed("adsr curve --like juce,vcv -r 99 | grep ,vcv | cut -d, -f-6"),
            succeed("adsr curve --like vcv -r 99 | tail -n +2"));
  EXPECT_EQ(succeed("adsr curve piano pad --curve linear,-4 --wide -r 10 | sed -n 1p"),
            "time,piano (linear),piano (curve -4),pad (linear),pad (curve -4)\n");
  expect_refusal("adsr curve brass --curve linear,-4 --envelope filter", "the amplitude envelope");
}

TEST_F(Curve, WithNamesTheNoteThatAVoiceIsPlaying) {
  write("duet.json", kDuet);
  EXPECT_EQ(
      succeed("adsr curve duet.json --instrument =high --with velocity,instrument,pitch --to 2"),
      "frame,time,voice,gate,stage,level,velocity,instrument,pitch\n"
      "2,1,2,1,attack,0,0.5,'=high,70\n3,1.5,2,1,attack,1,1,'=high,72.5\n");
  expect_refusal("adsr curve duet.json --with pitch --wide", "not both");
  expect_refusal("adsr curve duet.json --with pich", "one of instrument, pitch, velocity");
}

TEST_F(Curve, WideHasTheHighestLevelOfEachInstrumentAtEachInstant) {
  write("duet.json", kDuet);
  EXPECT_EQ(succeed("adsr curve duet.json --wide"),
            "time,\"low, slow\",'=high\n0,0,0\n0.5,0.5,0\n1,1,0\n1.5,1,1\n2,0.5,1\n2.5,0,0\n");
}

TEST_F(Curve, AStraightAdsrSimplifiesToTheEndsOfItsStages) {
  EXPECT_EQ(
      succeed("adsr curve --gate 0:1 -r 1000 --simplify 0.001 | cut -d, -f1,5 | paste -sd' '"),
      "frame,stage 0,attack 9,attack 10,decay 109,decay 110,sustain 999,sustain 1000,release "
      "1299,release 1300,idle\n");
  expect_refusal("adsr curve --simplify 0", "--simplify");
}

using Table = std::vector<std::vector<double>>;

Table numbers_in(std::string text) {
  std::ranges::replace(text, ',', ' ');
  std::istringstream lines(text.substr(text.find('\n') + 1));
  Table rows;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line);
    rows.emplace_back(std::istream_iterator<double>(cells), std::istream_iterator<double>());
  }
  return rows;
}

// How far the rows of `all` are from the lines through `kept`. The first column is the time.
double largest_gap(const Table& all, const Table& kept) {
  double gap = 0;
  std::size_t next = 1;
  for (const std::vector<double>& row : all) {
    while (kept.at(next)[0] < row[0]) ++next;
    const double share = (row[0] - kept[next - 1][0]) / (kept[next][0] - kept[next - 1][0]);
    for (std::size_t i = 1; i < row.size(); ++i)
      gap = std::max(gap, std::abs(row[i] - std::lerp(kept[next - 1][i], kept[next][i], share)));
  }
  return gap;
}

TEST_F(Curve, LinesThroughASimplifiedCurveStayWithinTheToleranceOfEveryFrame) {
  write("odd.json", R"({"power": 3, "early_release": "multiply", "attack": 0.4, "release": 0.6})");
  for (const std::string form :
       {"piano --gate 0.1:0.3 --gate 0.5:1 {} | cut -d, -f2,6",
        "odd.json --gate 0:0.2 {} | cut -d, -f2,6", "tremolo odd.json pluck --wide --from 0.01 {}",
        ADSR_SOURCE_DIR "/docs/examples/night-bus.json --wide --from 17 --to 21 {}"}) {
    const auto table = [&](const std::string& option) {
      return numbers_in(succeed("adsr curve -r 8000 " + fmt::format(fmt::runtime(form), option)));
    };
    const Table all = table("");
    for (const double tolerance : {0.02, 1e-3, 1e-6}) {
      const Table kept = table(fmt::format("--simplify {}", tolerance));
      EXPECT_LE(largest_gap(all, kept), tolerance) << form;
      EXPECT_TRUE(tolerance < 1e-3 || kept.size() < all.size() / 20) << form << kept.size();
    }
  }
}

}  // namespace
}  // namespace adsr::test
