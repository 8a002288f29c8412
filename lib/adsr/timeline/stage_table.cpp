#include "adsr/timeline/stage_table.h"

#include <utility>

#include "adsr/envelope/lengths.h"
#include "adsr/envelope/validate.h"

namespace adsr {
namespace {

Envelope validated(Envelope envelope) {
  validate(envelope);
  return envelope;
}

}  // namespace

StageTable::StageTable(Envelope envelope)
    : envelope_(validated(std::move(envelope))),
      first_pass_(envelope_.stages),
      loop_(looped_stages(envelope_)),
      release_(envelope_.release_stages),
      loop_pass_(repeated_pass(loop_)) {}

}  // namespace adsr
