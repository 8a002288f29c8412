#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "adsr/envelope/envelope.h"
#include "adsr/envelope/segment.h"

namespace adsr {

/// Stages laid end to end, so that the segment at any instant is found without walking to it.
class StageList {
 public:
  struct Entry {
    std::string_view name;
    Seconds begin;
    Seconds end;
    double target;
    Progress progress;
    /// The stage begins at `carried * level + added`, where the list begins at `level`.
    double carried;
    double added;
  };

  /// Lays out `stages` from index `first`. The names stay in `stages`.
  StageList(std::span<const Stage> stages, std::size_t first);

  [[nodiscard]] Seconds length() const { return entries_.back().begin; }

  /// Of a list begun at `origin` from `level`. Index size() is the sustain after the last stage.
  [[nodiscard]] Segment segment(std::size_t index, Seconds origin, double level) const;

  [[nodiscard]] std::size_t size() const { return entries_.size() - 1; }

  /// The stage that is running `offset` after the list began, or size().
  [[nodiscard]] std::size_t index_at(Seconds offset) const;

  /// The level after a whole number of `passes` through the list, beginning from `level`.
  [[nodiscard]] double level_after(double passes, double level) const;

 private:
  std::vector<Entry> entries_;
};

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

 private:
  Envelope envelope_;
  StageList first_pass_;
  StageList loop_;
  StageList release_;
};

}  // namespace adsr
