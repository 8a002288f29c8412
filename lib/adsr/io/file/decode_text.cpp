#include "adsr/io/file/decode_text.h"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <string_view>

#include "adsr/core/error.h"
#include "adsr/core/text.h"

namespace adsr {
namespace {

using namespace std::string_view_literals;
constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

// Without a mark, the zeros beside the first two characters give a wide encoding away.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

bool is_utf8(std::string_view bytes) {
  unsigned char all_bits = 0;
  for (const char byte : bytes) all_bits |= static_cast<unsigned char>(byte);
  while (all_bits >= 0x80 && !bytes.empty()) {
    const std::size_t size = character_size(bytes);
    if (size == 0) return false;
    bytes.remove_prefix(size);
  }
  return true;
}

// Windows-1252 has most of the same bytes, but its marks and accents stand alone among letters,
// where Japanese comes in runs of pairs. The kana and the common kanji begin with 0x81 to 0x9F.
bool is_shift_jis(std::string_view bytes) {
  bool has_run = false;
  bool follows_pair = false;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const auto first = static_cast<unsigned char>(bytes[at]);
    const bool is_common = first >= 0x81 && first <= 0x9F;
    const bool is_pair = is_common || (first >= 0xE0 && first <= 0xFC);
    has_run = has_run || (is_common && follows_pair);
    follows_pair = is_pair;
    if (!is_pair) continue;
    ++at;
    if (at == bytes.size() || static_cast<unsigned char>(bytes[at]) < 0x40) return false;
  }
  constexpr std::string_view kNotInWindows1252 = "\x81\x8D\x8F\x90\x9D";
  return has_run || bytes.find_first_of(kNotInWindows1252) != std::string_view::npos;
}

std::string to_utf8(std::string& bytes, const char* encoding, const std::string& name) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw InputError(fmt::format("{}: this system cannot read {} text", name, encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  char* next = bytes.data();
  for (std::size_t left = bytes.size(); left > 0;) {
    std::array<char, 1 << 14> part{};
    char* out = part.data();
    std::size_t room = part.size();
    const bool stopped = iconv(opened, &next, &left, &out, &room) == static_cast<std::size_t>(-1);
    if (stopped && errno != E2BIG) {
      throw InputError(fmt::format(
          "{}: byte {}: not text in UTF-8 or {}; if it is in another encoding, save it as UTF-8",
          name, bytes.size() - left, encoding));
    }
    text.append(part.data(), out);
  }
  return text;
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& name) {
  if (const char* const encoding = wide_encoding(bytes)) bytes = to_utf8(bytes, encoding, name);
  while (bytes.starts_with(kUtf8Mark)) bytes.erase(0, kUtf8Mark.size());
  // Some tools end a file with zeros or with DOS's end-of-file byte.
  bytes.erase(bytes.find_last_not_of("\0\x1A"sv) + 1);
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    throw InputError(
        fmt::format("{}: byte {}: a NUL byte, so this is not a text file", name, zero));
  }
  if (is_utf8(bytes)) return bytes;
  try {
    if (is_shift_jis(bytes)) return to_utf8(bytes, "CP932", name);
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): then the guess was wrong.
  }
  return to_utf8(bytes, "WINDOWS-1252", name);
}

std::string encoding_remark(std::string_view bytes) {
  if (wide_encoding(bytes) != nullptr || is_utf8(bytes)) return {};
  return "; the file's encoding is not UTF-8, and may have been misread, as Shift-JIS can be: save "
         "it as UTF-8";
}

}  // namespace adsr
