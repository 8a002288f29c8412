// Stems, single instruments and excerpts, beside the whole render.
#include <fmt/format.h>

#include <algorithm>

#include "adsr/dsp/mix.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

// Noise, random ranges, a mono glide, and enough filtered voices for crowds. It passes full scale.
const std::string kBand = R"({"seed": 7, "sample_rate": 32000,
  "instruments": {
    "hiss": {"wave": "noise", "gain": {"random": [0.1, 0.4]}, "pan": {"random": [-1, 1]}},
    "strings": {"wave": "saw", "gain": 0.02, "filter": {"cutoff": 200, "q": 9, "envelope": {"attack": 2}}},
    "horns": {"wave": "square", "gain": 0.02, "filter": {"cutoff": 300, "envelope": {"attack": 3}}},
    "lead": {"mono": true, "glide": 0.2, "vibrato": {"rate": 5, "cents": 30}, "gain": 0.9}},
  "patterns": {"hit": [{"duration": 0.3}], "step": [{"duration": 0.4, "pitch": 60}, {"duration": 0.3, "pitch": 72}],
               "chord": [{"duration": 3, "pitch": [40, 43, 47, 50, 52, 55, 59]}]},
  "notes": [{"start": 0, "pattern": "chord", "repeat": 4, "every": 0.37, "instrument": "strings"},
            {"start": 0.2, "pattern": "chord", "repeat": 3, "every": 0.41, "transpose": 5, "instrument": "horns"},
            {"start": 0.1, "pattern": "hit", "repeat": 9, "instrument": "hiss"},
            {"start": 0.5, "pattern": "step", "repeat": 7, "instrument": "lead"}]})";

class Parts : public Workspace {
 protected:
  Parts() { write("band.json", kBand); }

  [[nodiscard]] Samples render(const std::string& options) const {
    succeed("adsr render band.json -o out.wav " + options);
    return read_sound("out.wav").samples;
  }

  // The largest difference between the sum of all stems and `mix`.
  [[nodiscard]] float misfit_of_stems(Samples mix) const {
    for (const char* const name : {"hiss", "strings", "horns", "lead"}) {
      const Sound stem = read_sound(fmt::format("stems/{}.wav", name));
      if (stem.channels != 2 || stem.samples.size() != mix.size()) return 1;
      dsp::add_scaled(mix, stem.samples, {-1});
    }
    return dsp::peak_of(mix);
  }
};

TEST_F(Parts, StemsHaveTheMixsLengthChannelsAndGainAndAddUpToIt) {
  ASSERT_GT(dsp::peak_of(render("--encoding float32")), 1);
  for (const std::string options : {"--encoding float32", "", "--normalize -6",
                                    "--gain 0.1 --from 1 --to 3", "--length 9 --trim"}) {
    succeed("adsr render band.json --stems stems " + options);
    EXPECT_LT(misfit_of_stems(render(options)), 1e-6) << options;
  }
  EXPECT_EQ(render("--stems stems"), render(""));
}

TEST_F(Parts, AnInstrumentAloneIsItsStem) {
  for (const std::string options : {"--encoding float32", "--encoding pcm16"}) {
    succeed("adsr render band.json --stems stems " + options);
    for (const char* const name : {"hiss", "horns"}) {
      EXPECT_EQ(render(fmt::format("--instrument {} {}", name, options)),
                read_sound(fmt::format("stems/{}.wav", name)).samples);
    }
  }
  EXPECT_EQ(succeed("adsr render band.json --stems two --instrument Lead,hiss && ls two"),
            "hiss.wav\nlead.wav\n");
  EXPECT_EQ(render("--instrument hiss,strings --instrument horns,lead"), render(""));
  expect_refusal("adsr render band.json --instrument leed -o a.wav", R"(did you mean "lead"?)");
  expect_refusal("adsr render pad --instrument pad -o a.wav", "this is a preset");
}

TEST_F(Parts, AnExcerptIsExactlyThoseFramesOfTheWhole) {
  for (const std::string options :
       {"--encoding float32", "--encoding pcm16 --dither", "--normalize -3"}) {
    const Samples whole = render(options);
    for (const auto& [from, to] : {std::pair{0, 1}, {1001, 70003}, {140000, 140777}}) {
      EXPECT_EQ(render(fmt::format("{} --from {}/32000 --to {}/32000", options, from, to)),
                Samples(whole.begin() + 2L * from, whole.begin() + 2L * to))
          << options << from;
    }
    EXPECT_EQ(render(options + " --from 5 --to 99"), Samples(whole.begin() + 320000, whole.end()));
  }
  EXPECT_TRUE(holds(succeed("adsr render band.json --format csv --from 1 --to 1.001 -o -"),
                    "ch2\n32000,1,"));
  expect_refusal("adsr render band.json --from 2 --to 1 -o a.wav", "--to");
  expect_refusal("adsr render band.json --from 3 --length 2 -o a.wav", "--length ends it at 2 s",
                 0);
  EXPECT_EQ(run("adsr render pad --from 8 --length 9 -o a.wav").err, "");
}

TEST_F(Parts, TrimLeavesOutOnlyTheSilenceAtTheEnd) {
  const std::string click = "adsr render --attack 2ms --decay 25ms --sustain 0 --gate 0.1:0.5 ";
  succeed(click + "-o whole.wav && " + click + "--trim -o trimmed.wav");
  const Samples whole = read_sound("whole.wav").samples;
  EXPECT_EQ(read_sound("trimmed.wav").samples, Samples(whole.begin(), whole.begin() + 127 * 48));
  expect_refusal("adsr render pad --velocity 0 --trim -o silent.wav", "leaves nothing", 0);
  EXPECT_TRUE(read_sound("silent.wav").samples.empty());
}

TEST_F(Parts, AnErrorLeavesNoHalfWrittenSet) {
  expect_refusal("trap '' XFSZ; ulimit -f 200; adsr render band.json --stems new/stems",
                 "new/stems", 3);
  EXPECT_EQ(files(), std::vector<std::string>{"band.json"});
  expect_refusal(
      "mkdir -p old/lead.wav; echo kept > old/hiss.wav; adsr render band.json --stems old",
      "lead.wav", 3);
  EXPECT_EQ(succeed("ls -A old; cat old/hiss.wav"), "hiss.wav\nlead.wav\nkept\n");
  expect_refusal("adsr render band.json --stems s -o s/lead.wav", "would both be written");
}

TEST_F(Parts, AStemsNameStaysInItsFolder) {
  write(
      "odd.json",
      R"({"instruments": {"../up": "kick", "a:b": "tom"}, "notes": [{"duration": 0.1, "instrument": "a:b"}]})");
  EXPECT_EQ(succeed("adsr render odd.json --stems stems && LC_ALL=C ls stems"),
            "_.._up.wav\na_b.wav\n");
}

}  // namespace
}  // namespace adsr::test
