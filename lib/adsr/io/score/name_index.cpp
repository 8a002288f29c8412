#include "adsr/io/score/name_index.h"

#include <fmt/format.h>

#include "adsr/core/text.h"
#include "adsr/io/json/fields.h"

namespace adsr {

bool NameIndex::add(std::string_view name) {
  const bool is_new = indices_.emplace(lower(trim(name)), names_.size()).second;
  if (is_new) names_.emplace_back(name);
  return is_new;
}

std::vector<const json::Value*> NameIndex::add_keys(const json::Value& object) {
  if (object.type != json::Type::object)
    object.fail_expecting(fmt::format("an object of named {}s", noun_));
  std::vector<const json::Value*> members;
  for (const json::Value& member : object.children) {
    if (json::is_ignored_key(member.key)) continue;
    if (!add(member.key)) member.fail_at_key("repeated key");
    members.push_back(&member);
  }
  return members;
}

std::uint32_t NameIndex::find(const json::Value& name) const {
  const std::string text = json::read_text(name);
  const auto found = indices_.find(lower(trim(text)));
  if (found != indices_.end()) return found->second;
  if (fallback_) return *fallback_;
  const std::vector<std::string_view> names(names_.begin(), names_.end());
  name.fail(fmt::format(
      "unknown {} {}; {}", noun_, in_quotes(text),
      names.empty() ? fmt::format(R"(the score has no "{}")", key_) : suggest(text, names)));
}

}  // namespace adsr
