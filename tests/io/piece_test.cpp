#include "adsr/io/piece.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using PublicInterface = Workspace;

TEST_F(PublicInterface, APieceWritesWhatTheProgramDoes) {
  write("a.json", R"([{"start": 0, "duration": 1, "pan": 1}])");
  const Piece piece = Piece::load(path("a.json"), {.rate = SampleRate(8000), .preset = "pad"});
  EXPECT_EQ(piece.rate().per_second(), 8000);
  EXPECT_EQ(piece.channels(), 2);
  EXPECT_EQ(piece.frames(), 16000);
  EXPECT_TRUE(piece.write(path("a.flac")).empty());
  succeed("adsr render a.json --preset pad -r 8000 -o b.flac && cmp a.flac b.flac");
  EXPECT_THROW(piece.write(path("none/a.wav")), OutputError);
  EXPECT_THROW(Piece::parse("[", {}), InputError);
}

TEST_F(PublicInterface, AnEnvelopeLoadsFromAPresetButNotFromAScore) {
  EXPECT_EQ(load_envelope("pad").stages.at(0).time, Seconds(0.5));
  write("a.json", "[]");
  EXPECT_THROW(load_envelope(path("a.json")), InputError);
}

}  // namespace
}  // namespace adsr::test
