// One input under several dialects or curves, side by side.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "adsr/io/load.h"

namespace adsr::cli {

/// What --like and --curve listed. The first of each is also in the options for loading.
struct Variants {
  struct Curve {
    std::string name;  ///< As it was typed.
    CurveSpec spec;
  };

  std::vector<Dialect> dialects;
  std::vector<Curve> curves;

  [[nodiscard]] bool has_several() const { return dialects.size() > 1 || curves.size() > 1; }

  /// Throws InputError if there are several, and they would all look the same in these roles.
  void check_roles(std::span<const Role> roles) const;
};

/// Loads an input once for each variant, or just once. It prints the warnings, and checks that
/// `output` is none of the files.
std::vector<Input> load_variants(const std::string& input, const LoadOptions& load,
                                 const Variants& variants, const std::string& output);

}  // namespace adsr::cli
