#include "adsr/io/json/flat_object.h"

#include <optional>

#include "adsr/core/number.h"

namespace adsr::json {
namespace {

// It relies on the NUL that follows the text.
class Scanner {
 public:
  Scanner(const Text& text, std::size_t offset)
      : begin_(text.view().data()), at_(begin_ + offset) {}

  // Of the next token.
  std::size_t offset() {
    while (*at_ == ' ' || *at_ == '\n' || *at_ == '\r' || *at_ == '\t') ++at_;
    return static_cast<std::size_t>(at_ - begin_);
  }

  bool comes(char letter) { return begin_[offset()] == letter; }

  bool take(char letter) {
    if (!comes(letter)) return false;
    ++at_;
    return true;
  }

  // Printable ASCII, without escapes.
  bool take_string(std::string& text) {
    if (!take('"')) return false;
    const char* const first = at_;
    while (*at_ >= ' ' && *at_ <= '~' && *at_ != '"' && *at_ != '\\') ++at_;
    const std::string_view found(first, at_);
    if (text != found) text = found;
    return skip('"');
  }

  bool take_number(double& number) {
    const char* const first = at_;
    const bool is_negative = skip('-');
    if (!skip('0') && !skip_digits()) return false;
    if (skip('.') && !skip_digits()) return false;
    if (skip('e') || skip('E')) {
      if (!skip('+')) skip('-');
      if (!skip_digits()) return false;
    }
    const std::optional<double> found = exact_number({first, at_});
    number = found.value_or(0);
    return found && !(is_negative && number == 0);  // A whole -0 has no sign, but -0.0 has.
  }

 private:
  bool skip(char letter) {
    if (*at_ != letter) return false;
    ++at_;
    return true;
  }

  bool skip_digits() {
    const char* const first = at_;
    while (*at_ >= '0' && *at_ <= '9') ++at_;
    return at_ != first;
  }

  const char* begin_;
  const char* at_;
};

bool take_member(Scanner& scanner, Value& member) {
  member.key_offset = scanner.offset();
  if (!scanner.take_string(member.key) || !scanner.take(':')) return false;
  member.offset = scanner.offset();
  member.type = scanner.comes('"') ? Type::string : Type::number;
  member.number = 0;
  if (member.type == Type::string) return scanner.take_string(member.text);
  member.text.clear();
  return scanner.take_number(member.number);
}

}  // namespace

std::size_t read_flat_object(const Text& text, std::size_t offset, Value& object) {
  constexpr std::size_t kMostMembers = 32;
  Scanner scanner(text, offset);
  object.source = &text;
  object.type = Type::object;
  object.offset = object.key_offset = scanner.offset();
  if (!scanner.take('{')) return 0;
  std::size_t count = 0;
  do {
    if (count == object.children.size()) object.children.emplace_back().source = &text;
    if (count == kMostMembers || !take_member(scanner, object.children[count])) return 0;
    ++count;
  } while (scanner.take(','));
  object.children.resize(count);
  if (!scanner.take('}')) return 0;
  if (scanner.comes(']')) return scanner.offset();
  return scanner.take(',') && scanner.comes('{') ? scanner.offset() : 0;
}

}  // namespace adsr::json
