#include "cli/variants.h"

#include <algorithm>

#include "adsr/io/file/output_file.h"
#include "cli/console.h"

namespace adsr::cli {

void Variants::check_roles(std::span<const Role> roles) const {
  if (!has_several() || std::ranges::count(roles, Role::amplitude) > 0) return;
  throw InputError(
      "adsr: --like and --curve change the amplitude envelope, so only that has an overlay of "
      "them");
}

std::vector<Input> load_variants(const std::string& input, const LoadOptions& load,
                                 const Variants& variants, const std::string& output) {
  std::vector<LoadOptions> options;
  std::vector<std::string> names;
  if (variants.dialects.size() > 1) {
    for (const Dialect dialect : variants.dialects) {
      options.emplace_back(load).changes.like = dialect;
      names.emplace_back(dialect.name());
    }
  } else if (variants.curves.size() > 1) {
    for (const Variants::Curve& curve : variants.curves) {
      EnvelopeSpec& changes = options.emplace_back(load).changes;
      changes.attack_curve = changes.decay_curve = changes.release_curve = curve.spec;
      names.push_back(curve.name);
    }
  } else {
    options = {load};
    names = {""};
  }
  std::vector<Input> inputs = load_each(input, options);
  Warnings warnings;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    inputs[i].variant = names[i];
    refuse_to_overwrite(output, inputs[i].files);
    for (const Warnings* const list : {&inputs[i].warnings, &inputs[i].advice}) {
      for (const std::string& warning : *list) {
        if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
      }
    }
  }
  print_warnings(warnings);
  return inputs;
}

}  // namespace adsr::cli
