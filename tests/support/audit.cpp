#include "tests/support/audit.h"

#include <fmt/ranges.h>

#include "adsr/io/report/wording.h"

namespace adsr::test {

audit::Player player_of(const oracle::Plugin& plugin) {
  return [plugin](const audit::Sheet& sheet, Setup setup, const std::string& /*name*/) {
    std::vector<oracle::Key> keys;
    for (const audit::Case& each : sheet.cases) {
      for (const Gate& gate : each.gates) {
        const bool is_higher =
            each.purpose == audit::Purpose::two_keys && &gate != each.gates.data();
        keys.push_back({{gate.start.count(), gate.duration.count()},
                        Pitch().transposed(is_higher ? audit::kSecondKey : 0).hertz});
      }
    }
    const Gate& closing = sheet.closing_note;
    keys.push_back({{closing.start.count(), closing.duration.count()}, Pitch().hertz});
    const int rate = setup.rate.value_or(48000);
    return Signal{play(plugin, keys, (closing.start + closing.duration).count(), rate,
                       setup.block.value_or(256)),
                  static_cast<double>(rate)};
  };
}

audit::Audit audit_of(const oracle::Plugin& plugin, const audit::Setups& setups) {
  return audit::audit(player_of(plugin), setups);
}

std::string rules_in(const audit::Audit& audit) {
  RuleSet rules;
  for (const Finding& finding : audit.findings) rules.add(finding.rule());
  rules.remove({Rule::unjudged});
  return fmt::format("{}", fmt::join(rules.names(), " "));
}

std::string texts_in(const audit::Audit& audit) {
  std::string texts;
  for (const Finding& finding : audit.findings) texts += finding_text(finding) + '\n';
  return texts;
}

}  // namespace adsr::test
