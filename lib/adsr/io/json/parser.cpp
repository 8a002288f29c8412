#include "adsr/io/json/parser.h"

#include <fmt/format.h>

#include <iterator>
#include <nlohmann/json.hpp>
#include <utility>

#include "adsr/core/error.h"
#include "adsr/core/text.h"
#include "adsr/io/json/flat_object.h"

namespace adsr::json {
namespace {

// Bounds the memory for a text whose bulk is not in long arrays.
constexpr std::size_t kMostValues = 2'000'000;

// nlohmann/json reports no places. This iterator keeps its position where the handler can read it,
// and move it past a long array.
struct SharedCursor {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  const char** position;

  reference operator*() const { return **position; }
  SharedCursor& operator++() {
    ++*position;
    return *this;
  }

  bool operator==(const SharedCursor& other) const { return *position == *other.position; }
};

// The library's message, less its prefix and the quoted input, which may be huge.
std::string syntax_cause(std::string_view message, std::string_view rest) {
  if (rest.starts_with("\xE2\x80"))
    return R"(typographic quotes or dashes; JSON needs plain ones ("))";
  if (rest.starts_with('\'')) return R"(single quotes; JSON needs double ones ("))";
  if (rest.starts_with("<<<<<<<") || rest.starts_with("=======") || rest.starts_with(">>>>>>>"))
    return "not valid JSON: a merge conflict has left its marker here";
  if (rest.starts_with('/')) return R"(not valid JSON: a fraction needs quotes, as in "1/3")";
  if (message.find("number overflow") != std::string_view::npos) return "the number is too large";
  if (message.find("invalid literal") != std::string_view::npos) {
    return "not valid JSON: unexpected " +
           in_quotes(rest.substr(0, rest.find_first_of(",:]} \t\r\n", 1))) +
           "; text and keys need double quotes, and a number begins with a digit";
  }
  const std::size_t begin = message.find(" - ");
  message.remove_prefix(begin == std::string_view::npos ? 0 : begin + 3);
  return "not valid JSON: " + std::string(message.substr(0, message.find("; last read")));
}

// A handler for nlohmann/json's SAX parser.
class Builder {
 public:
  enum class Mode : std::uint8_t { document, slice, syntax_only };

  Builder(const Text& text, Mode mode) : text_(text), mode_(mode) {}

  Value parse_document() {
    run(0);
    return std::move(root_);
  }

  void parse_slice(std::size_t offset, std::size_t slice,
                   const std::function<void(const Value&)>& visit) {
    const LongArray& array = *text_.long_array_at(offset);
    slice_begin_ = array.slices[slice].offset;
    slice_end_ = slice + 1 < array.slices.size() ? array.slices[slice + 1].offset : array.close;
    Value flat;
    while (slice_begin_ < slice_end_) {
      const std::size_t next = read_flat_object(text_, slice_begin_, flat);
      if (next == 0) break;
      visit(flat);
      slice_begin_ = next;
    }
    visit_ = &visit;
    if (slice_begin_ < slice_end_) run(offset);
  }

  bool null() { return add_scalar(Type::null, 0); }
  bool boolean(bool value) { return add_scalar(Type::boolean, value ? 1 : 0); }
  bool number_integer(std::int64_t value) {
    return add_scalar(Type::number, static_cast<double>(value));
  }
  bool number_unsigned(std::uint64_t value) {
    return add_scalar(Type::number, static_cast<double>(value));
  }
  bool number_float(double value, const std::string& /*text*/) {
    return add_scalar(Type::number, value);
  }
  static bool binary(const nlohmann::json::binary_t& /*bytes*/) { return false; }

  bool string(const std::string& value) {
    Value* const added = add(Type::string);
    if (added != nullptr) added->text = value;
    return added != nullptr && finish();
  }

  bool key(const std::string& name) {
    key_offset_ = take_token(Type::string);
    key_ = name;
    return true;
  }

  bool start_object(std::size_t /*size*/) { return open(Type::object); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }

  bool start_array(std::size_t /*size*/) {
    if (!open(Type::array)) return false;
    if (mode_ == Mode::slice && open_.size() == 1) {
      jump_to(slice_begin_);
    } else if (const LongArray* const array = text_.long_array_at(open_.back()->offset)) {
      if (mode_ != Mode::syntax_only) jump_to(array->close);
    }
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const std::exception& error) {
    // The brackets of a skipped array may have been paired wrongly, hiding an earlier error.
    if (mode_ == Mode::document && has_jumped_) Builder(text_, Mode::syntax_only).run(0);
    std::size_t offset = next_token();
    if (offset >= static_cast<std::size_t>(cursor_ - text_.view().data())) offset = token_end_;
    text_.fail_at(offset, syntax_cause(error.what(), text_.view().substr(offset)) + text_.remark());
  }

 private:
  void run(std::size_t begin) {
    cursor_ = text_.view().data() + begin;
    token_end_ = begin;
    const char* end = text_.view().data() + text_.view().size();
    nlohmann::json::sax_parse(SharedCursor{&cursor_}, SharedCursor{&end}, this);
  }

  void jump_to(std::size_t offset) {
    cursor_ = text_.view().data() + offset;
    token_end_ = offset;
    has_jumped_ = true;
  }

  [[nodiscard]] std::size_t next_token() const {
    const std::string_view text = text_.view();
    std::size_t at = token_end_;
    const auto is_between = [](char letter) {
      return static_cast<unsigned char>(letter) <= ' ' || letter == ',' || letter == ':';
    };
    while (at < text.size() && is_between(text[at])) ++at;
    return at;
  }

  // Returns where the token that was just read begins.
  std::size_t take_token(Type type) {
    const std::size_t begin = next_token();
    // The parser knows that a number has ended only by reading one more character.
    token_end_ =
        static_cast<std::size_t>(cursor_ - text_.view().data()) - (type == Type::number ? 1 : 0);
    return begin;
  }

  // Null once the slice is through.
  Value* add(Type type) {
    const std::size_t offset = take_token(type);
    if (mode_ == Mode::slice && offset >= slice_end_) return nullptr;
    if (++values_ > kMostValues) {
      text_.fail_at(offset, fmt::format("more than the limit of {} values outside a complete list",
                                        kMostValues));
    }
    Value& value = open_.empty() ? root_ : open_.back()->children.emplace_back();
    value.source = &text_;
    value.offset = value.key_offset = offset;
    value.type = type;
    if (!open_.empty() && open_.back()->type == Type::object) {
      value.key = key_;
      value.key_offset = key_offset_;
    }
    return &value;
  }

  bool add_scalar(Type type, double number) {
    Value* const added = add(type);
    if (added != nullptr) added->number = number;
    return added != nullptr && finish();
  }

  bool open(Type type) {
    Value* const added = add(type);
    if (added == nullptr) return false;
    if (type == Type::object) added->children.reserve(6);  // Enough for most notes.
    open_.push_back(added);
    return true;
  }

  bool close() {
    take_token(Type::array);
    open_.pop_back();
    return open_.empty() ? mode_ != Mode::slice : finish();
  }

  // Called with each complete value. What is not kept for the document is dropped here.
  bool finish() {
    const bool is_element = mode_ == Mode::slice && open_.size() == 1;
    if (is_element) (*visit_)(root_.children.back());
    if (is_element || (mode_ == Mode::syntax_only && !open_.empty())) {
      open_.back()->children.clear();
      values_ = 0;
    }
    return true;
  }

  const Text& text_;
  Mode mode_;
  const char* cursor_ = nullptr;
  std::size_t token_end_ = 0;
  bool has_jumped_ = false;
  Value root_;
  std::vector<Value*> open_;
  std::string key_;
  std::size_t key_offset_ = 0;
  std::size_t values_ = 0;
  std::size_t slice_begin_ = 0;
  std::size_t slice_end_ = 0;
  const std::function<void(const Value&)>* visit_ = nullptr;
};

}  // namespace

Value parse(const Text& text) {
  if (trim(text.view()).empty()) throw InputError(text.name() + ": the file is empty");
  if (!text.is_balanced()) Builder(text, Builder::Mode::syntax_only).parse_document();
  return Builder(text, Builder::Mode::document).parse_document();
}

void parse_slice(const Text& text, std::size_t offset, std::size_t slice,
                 const std::function<void(const Value&)>& visit) {
  Builder(text, Builder::Mode::slice).parse_slice(offset, slice, visit);
}

}  // namespace adsr::json
