#include "adsr/io/json/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "adsr/core/limits.h"
#include "adsr/core/text.h"

namespace adsr::json {
namespace {

constexpr std::size_t kSliceBytes = 32 << 10;
constexpr std::size_t kNone = std::string::npos;

struct OpenBracket {
  std::size_t offset;
  std::size_t commas = 0;
  std::size_t last_cut = offset;
  std::vector<LongArray::Slice> cuts{};
};

}  // namespace

Text::Text(std::string name, std::string text, std::string remark)
    : name_(std::move(name)), text_(std::move(text)), remark_(std::move(remark)) {
  scan();
}

// The offset of the closing quote, or the end of the text.
std::size_t Text::string_end(std::size_t quote) const {
  std::size_t at = quote + 1;
  while (at < text_.size() && text_[at] != '"') at += text_[at] == '\\' ? 2U : 1U;
  return std::min(at, text_.size());
}

// Returns the comment's last offset. A slash that begins no comment is left for the parser.
std::size_t Text::blank_comment(std::size_t begin) {
  std::size_t end = begin + 1;
  if (text_[begin] == '#' || text_[end] == '/') {
    end = std::min(text_.find_first_of("\r\n", begin), text_.size());
  } else if (text_[end] == '*') {
    end = text_.find("*/", begin + 2);
    if (end == kNone) fail_at(begin, "this comment is never closed");
    end += 2;
  } else {
    return begin;
  }
  for (std::size_t at = begin; at < end; ++at) {
    if (text_[at] != '\n' && text_[at] != '\r') text_[at] = ' ';
  }
  return end - 1;
}

void Text::scan() {
  std::vector<OpenBracket> open;
  std::size_t last_token = kNone;
  std::size_t before_comma = kNone;
  const auto close = [&](std::size_t at) {
    OpenBracket bracket = std::move(open.back());
    open.pop_back();
    if (text_[last_token] == ',' && before_comma != bracket.offset) {
      text_[last_token] = ' ';
      --bracket.commas;
      if (bracket.last_cut == last_token + 1) bracket.cuts.pop_back();
    }
    if (bracket.cuts.empty() || text_[bracket.offset] != '[') return;
    bracket.cuts.insert(bracket.cuts.begin(), {bracket.offset + 1, 0});
    long_arrays_[bracket.offset] = {at, bracket.commas + 1, std::move(bracket.cuts)};
  };
  for (std::size_t at = 0; at < text_.size(); ++at) {
    switch (text_[at]) {
      case ' ':
      case '\t':
      case '\r':
      case '\n': continue;
      case '\xC2':  // A no-break space, as pasted from a web page.
        if (text_[at + 1] == '\xA0') text_[at] = text_[at + 1] = ' ';
        continue;
      case '#':
      case '/': at = blank_comment(at); continue;
      case '"': at = string_end(at); break;
      case '[':
      case '{':
        open.push_back({at});
        if (open.size() <= limits::kNesting) break;
        fail_at(at, fmt::format("nesting {} deep exceeds the limit of {}", open.size(),
                                limits::kNesting));
      case ']':
      case '}':
        if (!open.empty()) close(at);
        break;
      case ',':
        if (open.empty()) break;
        before_comma = last_token;
        ++open.back().commas;
        if (at < open.back().last_cut + kSliceBytes) break;
        open.back().last_cut = at + 1;
        open.back().cuts.push_back({at + 1, open.back().commas});
        break;
      default: break;
    }
    last_token = at;
  }
  is_balanced_ = open.empty();
}

const LongArray* Text::long_array_at(std::size_t offset) const {
  const auto found = long_arrays_.find(offset);
  return found == long_arrays_.end() ? nullptr : &found->second;
}

Text::LineAndColumn Text::advance(LineAndColumn from, std::size_t begin, std::size_t end) const {
  for (std::size_t at = begin; at < end; ++at) {
    if (view_[at] != '\n' && (view_[at] != '\r' || view_.substr(at + 1, 1) == "\n")) continue;
    from = {from.line + 1, 1};
    begin = at + 1;
  }
  return {from.line, from.column + character_count(view_.substr(begin, end - begin))};
}

Place Text::locate(std::size_t offset) const {
  constexpr std::size_t kStep = 512;  // Bytes.
  std::call_once(is_indexed_, [this] {
    index_.emplace_back();
    for (std::size_t at = kStep; at <= view_.size(); at += kStep)
      index_.push_back(advance(index_.back(), at - kStep, at));
  });
  offset = std::min(offset, view_.size());
  const auto [line, column] = advance(index_[offset / kStep], offset - offset % kStep, offset);
  return {name_, line, column};
}

std::string Text::position(std::size_t offset) const {
  if (position_) return position_(offset);
  const Place found = locate(offset);
  return fmt::format("{}:{}:{}", name_, found.line, found.column);
}

void Text::fail_at(std::size_t offset, std::string_view cause) const {
  throw PlacedError(fmt::format("{}: {}", position(offset), cause), locate(offset));
}

// Found by reading the text again, so that values need not carry their paths.
std::string Text::path(std::size_t offset) const {
  struct Step {
    bool is_array;
    std::size_t index = 0;
    std::string_view key{};
    bool expects_key = true;
  };
  std::vector<Step> steps;
  for (std::size_t at = 0; at <= offset && at < text_.size(); ++at) {
    const char letter = text_[at];
    if ((letter == '[' || letter == '{') && at < offset) steps.push_back({letter == '['});
    const std::size_t quote = at;
    if (letter == '"') at = string_end(at);
    if (steps.empty()) continue;
    Step& step = steps.back();
    if (letter == '"' && std::exchange(step.expects_key, false)) {
      step.key = view().substr(quote + 1, at - quote - 1);
    } else if (letter == ',') {
      step = {step.is_array, step.index + 1};
    } else if (letter == ']' || letter == '}') {
      steps.pop_back();
    }
  }
  std::string result;
  for (const Step& step : steps) {
    result += step.is_array ? fmt::format("[{}]", step.index)
                            : fmt::format("{}{}", result.empty() ? "" : ".", shorten(step.key, 60));
  }
  return result;
}

std::string Text::place(std::size_t offset) const {
  const std::string keys = path(offset);
  return position(offset) + (keys.empty() ? "" : ": ") + keys;
}

}  // namespace adsr::json
