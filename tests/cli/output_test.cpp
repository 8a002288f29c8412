#include <fmt/format.h>

#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

class Output : public Workspace {
 protected:
  Output() { write("old.wav", "old"); }

  void expect_untouched() const {
    EXPECT_EQ(read("old.wav"), "old");
    EXPECT_EQ(files(), std::vector<std::string>{"old.wav"});
  }
};

TEST_F(Output, BadInputLeavesTheOldFile) {
  expect_refusal("echo '[{}]' | adsr render - -o old.wav", "<stdin>:1:2");
  expect_untouched();
}

TEST_F(Output, AFailedWriteIsStatus3AndLeavesTheOldFile) {
  write("old", "old");
  for (const char* command : {"render pad", "render pad --format flac",
                              "render pad --encoding float32", "curve pad", "verify pad -v"}) {
    expect_refusal(fmt::format("ulimit -f 4; adsr {} -o old", command), "old: cannot write", 3);
    expect_refusal(fmt::format("adsr {} -o - > /dev/full", command), "No space left", 3);
    EXPECT_EQ(read("old"), "old");
    EXPECT_EQ(files(), (std::vector<std::string>{"old", "old.wav"}));
  }
  expect_refusal("adsr --help > /dev/full", "No space left", 3);
  expect_refusal("adsr render pad -o none/a.wav", "none/a.wav: cannot write", 3);
}

TEST_F(Output, TextUnderTheNameOfAudioIsWrittenWithAWarning) {
  for (const char* command :
       {"curve pad -r 100", "verify pad --strict", "presets pad", "convert pad --to juce"}) {
    const Outcome outcome = run(fmt::format("adsr {} -o text.wav", command));
    EXPECT_EQ(outcome.status, 0);
    EXPECT_TRUE(holds(outcome.err, "warning: text.wav: what this command writes is text"));
    EXPECT_EQ(read("text.wav"), succeed(fmt::format("adsr {}", command)));
  }
  EXPECT_EQ(run("adsr curve pad -r 100 -o text.png -q").err, "");
}

TEST_F(Output, FlacSaysWhichRatesItTakes) {
  expect_refusal("adsr render pad -r 96001 -o a.flac", "multiples of 10");
  for (const int rate : {65535, 96010}) {
    succeed(fmt::format("adsr render pluck -r {} -o a.flac", rate));
    EXPECT_EQ(read_sound("a.flac").rate, rate);
  }
}

TEST_F(Output, AnArgumentIsTakenAsItWasTyped) {
  for (const std::string name : {"[old]", "[a,b]", "[[x]]", "++", "%%", "{}"}) {
    write(name, "{}");
    EXPECT_TRUE(
        holds(succeed(fmt::format("adsr verify -r 8000 '{0}' pad '{0}'", name)), name + ": "));
  }
}

TEST_F(Output, AClosedPipeEndsTheRunQuietly) {
  for (const char* command : {"curve pad", "render pad --encoding float32 -o -"}) {
    const Outcome outcome =
        run(fmt::format("adsr {} --gate 0:80000 | head -c 100 > /dev/null", command));
    EXPECT_EQ(outcome.status, 3);
    EXPECT_EQ(outcome.err, "");
  }
}

TEST_F(Output, ASignalLeavesNothingBehind) {
  for (const auto& [name, status] : {std::pair{"INT", "130\n"}, {"TERM", "143\n"}}) {
    // Job control keeps the shell from making its child ignore SIGINT.
    EXPECT_EQ(
        run(fmt::format("set -m; env --default-signal adsr render pad --gate 0:80000 -o old.wav &\n"
                        "while kill -0 $! && ! ls -A | grep -q part; do sleep 0.01; done\n"
                        "set +m; kill -{} $!; wait $!; echo $?",
                        name))
            .out,
        status);
    expect_untouched();
  }
}

TEST_F(Output, NeverOverwritesAnInput) {
  write("base.json", "{}");
  write("a.json", R"({"preset": "base.json"})");
  for (const char* command :
       {"curve a.json -o a.json", "curve a.json -o base.json", "verify . -o a.json",
        "curve - -o a.json < a.json", "render a.json --format wav -o link"}) {
    expect_refusal(fmt::format("ln -sf a.json link; adsr {}", command),
                   "would overwrite the input");
  }
  EXPECT_EQ(read("base.json"), "{}");
}

TEST_F(Output, DevicesPipesAndLinksAreWrittenThrough) {
  succeed("adsr render pad -o /dev/null && test -c /dev/null");
  succeed("mkfifo pipe; cat pipe > copy & adsr render pad -o pipe && wait && test -p pipe");
  succeed(
      "chmod 640 old.wav; ln -s old.wav link.wav; adsr render pad -o link.wav && test -L link.wav "
      "&& cmp copy old.wav");
  EXPECT_EQ(succeed("stat -c %a old.wav"), "640\n");
}

TEST_F(Output, AWavPast4GibibytesIsRf64WithTheRightLength) {
  succeed("adsr render pluck --length 30000 --encoding float32 -o - | head -c 64 > head; true");
  const std::string head = read("head");
  ASSERT_TRUE(head.starts_with("RF64"));
  std::uint64_t data_bytes = 0;
  for (std::size_t i = 8; i-- > 0;)
    data_bytes = data_bytes << 8 | static_cast<unsigned char>(head[28 + i]);
  EXPECT_EQ(data_bytes, std::uint64_t{30000} * 48000 * 4);
}

}  // namespace
}  // namespace adsr::test
