#include <cstdint>
#include <cstdlib>

#include "adsr/io/baseline/baseline_file.h"
#include "adsr/io/load.h"
#include "adsr/io/report/wording.h"

// What is read must be comparable, and what is written from it must be read again.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const adsr::Score score =
      adsr::load_bytes(R"([{"start": 0, "end": 0.1, "instrument": "kick"}])", "fuzz", {}).score;
  static const adsr::Record record = adsr::record_of(score);
  adsr::Baseline baseline;
  try {
    baseline = adsr::parse_baseline({data, data + size}, "fuzz");
  } catch (const adsr::InputError&) {
    return 0;
  }
  for (const auto& [path, entry] : baseline.inputs) {
    for (const adsr::Finding& finding : adsr::find_changes(entry.record, record, score)) {
      if (adsr::finding_text(finding).empty()) std::abort();
    }
  }
  for (const auto& [label, run] : baseline.runs) {
    for (const adsr::Finding& finding : adsr::audit::find_changes(run.record, {})) {
      if (adsr::finding_text(finding).empty()) std::abort();
    }
  }
  const adsr::Baseline again = adsr::parse_baseline(adsr::baseline_as_json(baseline), "again");
  if (again.inputs.size() != baseline.inputs.size() || again.runs.size() != baseline.runs.size())
    std::abort();
  return 0;
}
