#include "adsr/io/csv/row_writer.h"

#include <utility>

#include "adsr/core/parallel.h"

namespace adsr {

RowWriter::RowWriter(const std::string& path, const std::string& header) : file_(path) {
  file_.write(header + '\n');
}

void RowWriter::add_job(std::size_t rows, Job job) {
  constexpr std::size_t kJobsPerRound = 24;
  rows_ += rows;
  jobs_.push_back(std::move(job));
  if (jobs_.size() == kJobsPerRound) run_round();
}

void RowWriter::add_row(Frame frame, const RowLayout& layout, std::span<const float> values) {
  constexpr std::size_t kBufferBytes = 1 << 16;
  ++rows_;
  single_rows_.add_rows(frame, layout, values);
  if (single_rows_.view().size() < kBufferBytes) return;
  file_.write(single_rows_.view());
  single_rows_.clear();
}

std::size_t RowWriter::commit() {
  run_round();
  run_round();
  file_.write(single_rows_.view());
  file_.commit();
  return rows_;
}

void RowWriter::run_round() {
  formatting_.resize(jobs_.size());
  parallel_for(jobs_.size() + 1, [this](std::size_t task) {
    if (task == 0) {
      for (const RowText& text : formatted_) file_.write(text.view());
    } else {
      formatting_[task - 1].clear();
      jobs_[task - 1](formatting_[task - 1]);
    }
  });
  jobs_.clear();
  std::swap(formatting_, formatted_);
}

}  // namespace adsr
