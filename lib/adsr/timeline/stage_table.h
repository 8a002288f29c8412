#pragma once

#include "adsr/envelope/envelope.h"
#include "adsr/envelope/stage_list.h"

namespace adsr {

/// A valid envelope with its lists laid out. It is shared by the notes that play it.
class StageTable {
 public:
  /// Throws InputError as validate() does.
  explicit StageTable(Envelope envelope);
  StageTable(const StageTable&) = delete;
  StageTable& operator=(const StageTable&) = delete;
  ~StageTable() = default;

  [[nodiscard]] const Envelope& envelope() const { return envelope_; }
  [[nodiscard]] const StageList& first_pass() const { return first_pass_; }
  [[nodiscard]] const StageList& loop() const { return loop_; }
  [[nodiscard]] const StageList& release() const { return release_; }

  /// Any pass of the loop after the first, but for its origin and level.
  [[nodiscard]] const StageList::Pass& loop_pass() const { return loop_pass_; }

 private:
  Envelope envelope_;
  StageList first_pass_;
  StageList loop_;
  StageList release_;
  StageList::Pass loop_pass_;
};

}  // namespace adsr
