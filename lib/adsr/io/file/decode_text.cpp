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
      throw InputError(
          fmt::format("{}: byte {}: not text in UTF-8 or {}", name, bytes.size() - left, encoding));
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
  return is_utf8(bytes) ? std::move(bytes) : to_utf8(bytes, "WINDOWS-1252", name);
}

}  // namespace adsr
