#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include <cmath>
#include "adsr/io/signal/signal_reader.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using namespace std::string_literals;

constexpr std::size_t kFrames = 500;
constexpr std::uint64_t kBytes = 2 * kFrames;

std::string little(std::uint64_t value, int width = 4) {
  std::string bytes;
  for (int i = 0; i < width; ++i) bytes += static_cast<char>(value >> 8 * i);
  return bytes;
}

std::string big(std::uint64_t value, int width = 4) {
  const std::string bytes = little(value, width);
  return {bytes.rbegin(), bytes.rend()};
}

// Headers of 16-bit mono at 8 kHz that state `size` bytes of samples.
std::string wave_format() {
  return little(1, 2) + little(1, 2) + little(8000) + little(16000) + little(2, 2) + little(16, 2);
}

std::string wav(std::uint64_t size, const std::string& tags = "") {
  return "RIFF" + little(36 + tags.size() + size) + "WAVEfmt " + little(16) + wave_format() + tags +
         "data" + little(size);
}

std::string rf64(std::uint64_t size) {
  return "RF64" + little(~0U) + "WAVEds64" + little(28) + little(72 + size, 8) + little(size, 8) +
         little(size / 2, 8) + little(0) + "fmt " + little(16) + wave_format() + "data" +
         little(~0U);
}

std::string aiff(std::uint64_t size) {
  return "FORM" + big(46 + size) + "AIFFCOMM" + big(18) + big(1, 2) + big(size / 2) + big(16, 2) +
         big(0x400BFA00) + big(0, 6) + "SSND" + big(size + 8) + big(0, 8);
}

std::string caf(std::uint64_t size) {
  return "caff" + big(0x10000) + "desc" + big(32, 8) + big(0x40BF400000000000, 8) + "lpcm" +
         big(0) + big(2) + big(1) + big(1) + big(16) + "data" + big(size + 4, 8) + big(0);
}

std::string w64(std::uint64_t size) {
  const std::string guid = big(0xF3ACD311) + big(0x8CD100C04F8EDB8A, 8);
  return "riff" + big(0x2E91CF11) + big(0xA5D628DB04C10000, 8) + little(104 + size, 8) + "wave" +
         guid + "fmt " + guid + little(40, 8) + wave_format() + "data" + guid +
         little(24 + size, 8);
}

std::string au(std::uint64_t size) {
  return ".snd" + big(24) + big(size) + big(3) + big(8000) + big(1);
}

class SignalFiles : public Workspace {
 protected:
  // The same in either byte order.
  const std::string samples_ = std::string(kBytes, '\x20');

  void expect_whole(const std::string& bytes) const {
    write("in", bytes);
    succeed("adsr apply in default -o out.wav");
    EXPECT_EQ(read_sound("out.wav").samples.size(), kFrames) << bytes.substr(0, 4);
    EXPECT_EQ(read_sound("in").samples, std::vector<float>(kFrames, 0x2020 / 32768.0F));
  }
};

TEST_F(SignalFiles, AudioWhoseSizeWasNeverFilledInIsReadToItsEnd) {
  for (const std::string& header :
       {wav(0), wav(0x7FFFF000), wav(0xFFFFFFFF), rf64(0), aiff(0), aiff(0x7EFFFFFC), caf(0),
        caf(~std::uint64_t{0} - 4), w64(0), au(0), au(0xFFFFFFFF)}) {
    expect_whole(header + samples_);
  }
  expect_whole(w64(0) + w64(0) + samples_ + w64(kBytes));
}

TEST_F(SignalFiles, TagsAreNotTakenForSamples) {
  const std::string tags = "LIST" + little(16) + "INFOINAM" + little(4) + "abc\0"s;
  expect_whole(wav(kBytes) + samples_ + tags);
  write("empty.wav", wav(0) + tags);
  EXPECT_EQ(read_sound("empty.wav").samples.size(), 0U);
}

TEST_F(SignalFiles, CutAudioIsRefusedWhateverComesBeforeIt) {
  std::string tags = "INFO";
  for (int i = 0; i < 20; ++i) tags += "ICMT" + little(200) + std::string(200, 'c');
  const std::string id3 = "ID3\3\0\0"s + big(20) + std::string(20, '\0');
  for (const std::string& header :
       {wav(kBytes, "LIST" + little(tags.size()) + tags), wav(kBytes, "odd " + little(1) + "x\0"s),
        id3 + wav(kBytes), rf64(kBytes), aiff(kBytes), caf(kBytes), w64(kBytes), au(kBytes)}) {
    write("whole", header + samples_);
    EXPECT_EQ(read_sound("whole").samples.size(), kFrames) << header.substr(0, 4);
    write("cut", header + samples_.substr(0, 600));
    expect_refusal("adsr analyze cut", "cut: the file is cut off: it has 600 of its 1000 bytes");
  }
}

TEST_F(SignalFiles, FormatsThatAreNotReadAreNamed) {
  for (const auto& [start, name] :
       {std::pair{big(24) + "ftypmp42", "MP4"}, std::pair{"\x1A\x45\xDF\xA3"s, "WebM"},
        std::pair{"\xFF\xF1\x50\x80"s, "AAC"}}) {
    write("in", start + std::string(100, '\0'));
    for (const char* const command : {"adsr analyze in", "cat in | adsr apply - pad -o out.wav"}) {
      expect_refusal(command, "its format is "s + name);
      expect_refusal(command, "convert it to WAV");
    }
  }
  write("book.xlsx", "PK\3\4" + std::string(100, '\0'));
  expect_refusal("adsr analyze book.xlsx", "export the signal as CSV");
}

TEST_F(SignalFiles, ChannelsAreKeptApartWithoutAWarning) {
  write("s.json", R"([{"start": 0, "duration": 0.1, "pan": -1, "gain": 0.5},
                      {"start": 1, "duration": 0.1, "pan": 1}])");
  succeed("adsr render s.json -r 8000 --channels 2 -o s.wav");
  Warnings warnings;
  const Signal both = read_signal(path("s.wav"), {}, warnings);
  const Signal left = read_signal(path("s.wav"), {.column = "1"}, warnings);
  EXPECT_EQ(both.column, "channel 2");
  EXPECT_EQ(both.samples, read_signal(path("s.wav"), {.column = "2"}, warnings).samples);
  EXPECT_EQ(both.other_channels, std::vector<std::vector<float>>{left.samples});
  EXPECT_EQ(left.column, "channel 1");
  EXPECT_TRUE(left.other_channels.empty());
  EXPECT_EQ(warnings, Warnings{});
}

TEST_F(SignalFiles, EveryReportOfAgainstNamesTheColumnAsText) {
  succeed("adsr curve default -r 2000 | cut -d, -f2,6 | sed '1s/level/<a\\&b>\\x1b/' > a.csv");
  for (const char* const settings : {"", "--decay 0.2"}) {
    const std::string command = fmt::format("adsr verify default {} --against a.csv", settings);
    EXPECT_TRUE(holds(run(command).out, R"(read from column "<a&b>\x1b")"));
    EXPECT_TRUE(holds(run(command + " --format junit").out, R"(&lt;a&amp;b&gt;\x1b)"));
    EXPECT_EQ(nlohmann::json::parse(run(command + " --format json").out)["results"][0]["column"],
              R"(column "<a&b>\x1b")");
  }
  write("flat.csv", "seconds,a,b\n0,0,0\n1,0,1\n2,0,1\n3,0,0\n");
  expect_refusal("adsr verify default --against flat.csv --column a", R"((read from column "a"))");
}

TEST_F(SignalFiles, SignalSaysWhetherDecibelsAreOfAudio) {
  write("a.csv", "seconds,dB\n0,-inf\n0.02,0\n0.1,-6.0206\n0.6,-6.0206\n0.9,-inf\n1,-inf\n");
  succeed("adsr verify --attack 0.02 --decay 0.08 --sustain 0.5 --release 0.3 --against a.csv");
  expect_refusal("adsr analyze a.csv --signal audio", "linear scale");
}

std::string wav_of(const std::string& format, const std::string& samples) {
  return "RIFF" + little(20 + format.size() + samples.size()) + "WAVEfmt " + little(format.size()) +
         format + "data" + little(samples.size()) + samples;
}

std::string format_of(std::uint64_t tag, std::uint64_t channels, std::uint64_t bytes,
                      std::uint64_t bits) {
  return little(tag, 2) + little(channels, 2) + little(8000) + little(8000 * channels * bytes) +
         little(channels * bytes, 2) + little(bits, 2);
}

TEST_F(SignalFiles, SamplesThatDoNotFillTheirBytesKeepTheirLevel) {
  struct Packing {
    int bytes, bits, shift;
    bool extends_sign;
  };
  for (const auto& [bytes, bits, shift, extends_sign] : {Packing{4, 24, 0, true},
                                                         {4, 24, 0, false},
                                                         {4, 24, 8, true},
                                                         {3, 20, 0, true},
                                                         {3, 20, 4, true}}) {
    std::string samples;
    std::vector<float> expected;
    for (std::int64_t i = -2000; i < 2000; ++i) {
      const std::int64_t sample = i * (1 << (bits - 1)) / 2500;
      const std::int64_t mask = extends_sign ? -1 : (1 << bits) - 1;
      samples += little(static_cast<std::uint64_t>((sample & mask) * (1 << shift)), bytes);
      expected.push_back(std::ldexp(static_cast<float>(sample), 1 - bits));
    }
    write("in.wav", wav_of(format_of(1, 1, static_cast<std::uint64_t>(bytes),
                                     static_cast<std::uint64_t>(bits)),
                           samples));
    EXPECT_EQ(read_sound("in.wav").samples, expected) << bits << " bits, shifted by " << shift;
  }
}

TEST_F(SignalFiles, AnEncodingThatIsNotReadIsNamed) {
  std::string alac = caf(kBytes) + samples_;
  alac.replace(alac.find("lpcm"), 4, "alac");
  for (const auto& [bytes, name] :
       {std::pair{wav_of(format_of(0x674F, 1, 1, 16), "OggS" + samples_), "Ogg Vorbis in WAV"},
        {wav_of(format_of(0x1234, 1, 1, 16), samples_), "the encoding 0x1234 in WAV"},
        {"BW64" + rf64(kBytes).substr(4) + samples_, "BW64"},
        {alac, "ALAC in CAF"}}) {
    write("in", bytes);
    expect_refusal("adsr analyze in", fmt::format("in: its format is {}, which is not read", name));
  }
}

TEST_F(SignalFiles, ApplyKeepsTheSpeakerLayoutOrSaysThatItCannot) {
  constexpr std::uint64_t kThreeOne = 0x0F;  // Left, right, centre and LFE.
  const std::string guid = little(1) + big(0x00001000) + big(0x800000AA00389B71, 8);
  write("in.wav", wav_of(format_of(0xFFFE, 4, 2, 16) + little(22, 2) + little(16, 2) +
                             little(kThreeOne) + guid,
                         samples_));
  EXPECT_EQ(run("adsr apply in.wav default -o out.wav").err, "");
  EXPECT_EQ(read("out.wav").substr(20, 2), little(0xFFFE, 2));
  EXPECT_EQ(read("out.wav").substr(40, 4), little(kThreeOne));
  EXPECT_EQ(succeed("adsr apply in.wav default -o - | cat"), read("out.wav"));
  EXPECT_TRUE(holds(run("adsr apply in.wav default -o out.flac").err,
                    "cannot hold the recording's speaker layout"));
}

TEST_F(SignalFiles, ThePadByteOfAnAiffIsNoSound) {
  const std::string render = "adsr render default -r 1000 --length 3ms --format aiff -o ";
  succeed(render + "odd.aiff");
  const std::string file = read("odd.aiff");
  EXPECT_EQ(file.substr(file.find("SSND") + 4, 4), big(8 + 9));
  EXPECT_EQ(file.substr(file.find("COMM") + 10, 4), big(3));
  EXPECT_EQ(file.substr(4, 4), big(file.size() - 8));
  EXPECT_EQ(file.size() % 2, 0U);
  EXPECT_EQ(succeed(render + "- | cat"), file);
}

TEST_F(SignalFiles, AColumnIsFoundWhateverTheGapsInItsName) {
  write("scope.csv",
        "\"Channel Data\",\"CH 1\",\"CH 2\"\n\"Time (s)\",\"Voltage (V)\",\"Voltage (V)\"\n"
        "0,0,0\n0.1,1,0\n0.2,0.5,0\n0.3,0.5,0\n0.4,0,0\n");
  for (const std::string name : {"CH1", "ch_1", "CH 1"}) {
    Warnings warnings;
    EXPECT_EQ(read_signal(path("scope.csv"), {.column = name}, warnings).samples.at(1), 1) << name;
  }
  expect_refusal("adsr analyze scope.csv --column CH3", R"(2 ("CH 1"), 3 ("CH 2"))");
}

}  // namespace
}  // namespace adsr::test
