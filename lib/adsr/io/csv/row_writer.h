#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "adsr/io/csv/row_text.h"
#include "adsr/io/file/output_file.h"

namespace adsr {

/// Writes a long table. Its rows come either one by one, or as jobs, but not in both ways.
class RowWriter {
 public:
  /// Adds some rows to an empty text, on any thread.
  using Job = std::function<void(RowText&)>;

  /// Throws OutputError, as the others do.
  RowWriter(const std::string& path, const std::string& header);

  /// A round of jobs is formatted on all threads while the round before is written.
  void add_job(std::size_t rows, Job job);

  void add_row(Frame frame, const RowLayout& layout, std::span<const float> values);

  /// Returns the number of rows under the header.
  std::size_t commit();

 private:
  void run_round();

  OutputFile file_;
  std::size_t rows_ = 0;
  RowText single_rows_;
  std::vector<Job> jobs_;
  std::vector<RowText> formatting_;
  std::vector<RowText> formatted_;
};

}  // namespace adsr
