#include "adsr/io/file/foreign_format.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "adsr/io/file/input_file.h"

namespace adsr {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view start;  // A ? is any byte.
  std::string_view name;
  std::string_view advice;
};

constexpr std::string_view kConvert = "convert it to WAV, as with: ffmpeg -i FILE out.wav";
constexpr std::string_view kExport = "export the signal as CSV or WAV";
constexpr std::string_view kUnpack = "unpack it first";

// None can be the start of a table in text.
constexpr std::array kSignatures{
    Signature{"\0???ftyp"sv, "MP4 (M4A, AAC, ALAC or MOV)", kConvert},
    Signature{"\xFF\xF1", "AAC", kConvert},
    Signature{"\xFF\xF9", "AAC", kConvert},
    Signature{"\x1A\x45\xDF\xA3", "WebM or Matroska", kConvert},
    Signature{"\x30\x26\xB2\x75\x8E\x66\xCF\x11", "Windows Media (WMA)", kConvert},
    Signature{"RIFF????AVI ", "AVI", kConvert},
    Signature{"wvpk???\0"sv, "WavPack", kConvert},
    Signature{"MAC ?\x0F", "Monkey's Audio (APE)", kConvert},
    Signature{"#!AMR", "AMR", kConvert},
    Signature{"\x0B\x77", "AC-3", kConvert},
    Signature{"DSD \x1C", "DSD", kConvert},
    Signature{"OggS\0???????????????????????\x7F"
              "FLAC"sv,
              "FLAC in Ogg", kConvert},
    Signature{"OggS\0???????????????????????Speex"sv, "Speex", kConvert},
    Signature{"BW64????WAVE", "BW64", kConvert},
    Signature{"caff????desc????????????????alac", "ALAC in CAF", kConvert},
    Signature{"caff????desc????????????????aac ", "AAC in CAF", kConvert},
    Signature{"caff????desc????????????????opus", "Opus in CAF", kConvert},
    Signature{"caff????desc????????????????flac", "FLAC in CAF", kConvert},
    Signature{"MThd\0"sv, "MIDI", "it is a score, which adsr render plays"},
    Signature{"PK\x03\x04", "ZIP (an archive, or a spreadsheet such as XLSX or ODS)",
              "unpack it, or export the signal as CSV"},
    Signature{"\xD0\xCF\x11\xE0", "Microsoft Office (XLS)", kExport},
    Signature{"SQLite format 3", "SQLite (as an Audacity project is)", kExport},
    Signature{"<SALEAE>", "Saleae's binary export", kExport},
    Signature{"\x93NUMPY", "NumPy (NPY)", kExport},
    Signature{"\x89HDF", "HDF5", kExport},
    Signature{"\x89PNG", "PNG, a picture", kExport},
    Signature{"\xFF\xD8\xFF", "JPEG, a picture", kExport},
    Signature{"\x1F\x8B", "gzip", kUnpack},
    Signature{"\xFD"
              "7zXZ",
              "xz", kUnpack},
    Signature{"7z\xBC\xAF", "7-Zip", kUnpack},
    Signature{"\x28\xB5\x2F\xFD", "Zstandard", kUnpack}};

std::string refusal(std::string_view format, std::string_view advice) {
  return fmt::format("its format is {}, which is not read as a signal; {}", format, advice);
}

}  // namespace

std::string audio_refusal(std::string_view format) {
  return refusal(format, kConvert);
}

std::optional<ForeignFormat> foreign_format(const Descriptor& file) {
  constexpr std::size_t kLongestSignature = 64;
  const std::string head = read_at(file, 0, kLongestSignature);
  for (const Signature& signature : kSignatures) {
    const auto fits = [](char wanted, char found) { return wanted == '?' || wanted == found; };
    if (!std::ranges::equal(signature.start, head.substr(0, signature.start.size()), fits))
      continue;
    return ForeignFormat{signature.advice == kConvert, refusal(signature.name, signature.advice)};
  }
  return std::nullopt;
}

}  // namespace adsr
