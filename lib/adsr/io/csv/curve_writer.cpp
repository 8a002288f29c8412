#include "adsr/io/csv/curve_writer.h"

#include <fmt/format.h>

#include <memory>
#include <vector>

#include "adsr/core/parallel.h"
#include "adsr/io/csv/row_text.h"
#include "adsr/io/file/output_file.h"

namespace adsr {
namespace {

constexpr auto kJobRows = static_cast<Frame>(dsp::kBlockFrames);
constexpr std::size_t kJobsPerRound = 24;

struct Job {
  std::shared_ptr<const Timeline> timeline;
  std::size_t voice;
  FrameRange frames;
};

FrameRange rows_of(const Plan::Track& track, TimeWindow window, SampleRate rate) {
  return window.frames(rate).within(track.frames(rate));
}

void format_rows(const Job& job, SampleRate rate, RowText& text) {
  text.clear();
  for (Frame first = job.frames.begin; first < job.frames.end;) {
    const Stretch stretch = job.timeline->stretch_at(lookup_time(first, rate));
    const FrameRange frames = job.frames.within({first, stretch.end_frame(first, rate)});
    dsp::Block levels(frames.size());
    job.timeline->fill(levels.samples(), first, rate);
    const std::string middle =
        fmt::format(",{},{:d},{}", job.voice, stretch.gate, csv_field(stretch.stage().name));
    text.add_rows(first, rate, middle, levels.samples(), 1);
    first = frames.end;
  }
}

// Formats a round of jobs on all threads while the round before is written.
class RoundWriter {
 public:
  RoundWriter(OutputFile& file, SampleRate rate) : file_(file), rate_(rate) {}

  void add(Job job) {
    jobs_.push_back(std::move(job));
    if (jobs_.size() == kJobsPerRound) run_round();
  }

  void finish() {
    run_round();
    run_round();
  }

 private:
  void run_round() {
    formatting_.resize(jobs_.size());
    parallel_for(jobs_.size() + 1, [this](std::size_t task) {
      if (task > 0) return format_rows(jobs_[task - 1], rate_, formatting_[task - 1]);
      for (const RowText& text : formatted_) file_.write(text.view());
    });
    jobs_.clear();
    std::swap(formatting_, formatted_);
  }

  OutputFile& file_;
  SampleRate rate_;
  std::vector<Job> jobs_;
  std::vector<RowText> formatting_;
  std::vector<RowText> formatted_;
};

}  // namespace

void write_curve(const Plan& plan, Role role, TimeWindow window, const std::string& path,
                 const ProgressReport& progress) {
  const SampleRate rate = plan.score().rate;
  const std::vector<Plan::Track> tracks = plan.tracks(role);
  double total_rows = 0;
  for (const Plan::Track& track : tracks)
    total_rows += static_cast<double>(rows_of(track, window, rate).size());
  OutputFile file(path);
  file.write("frame,time,voice,gate,stage,level\n");
  RoundWriter writer(file, rate);
  double rows_done = 0;
  for (const Plan::Track& track : tracks) {
    const FrameRange rows = rows_of(track, window, rate);
    if (rows.empty()) continue;
    const auto timeline = std::make_shared<const Timeline>(plan.timeline(track, role));
    for (Frame first = rows.begin; first < rows.end; first += kJobRows) {
      const FrameRange frames = rows.within({first, first + kJobRows});
      writer.add({timeline, track.id, frames});
      rows_done += static_cast<double>(frames.size());
      if (progress) progress(rows_done / total_rows);
    }
  }
  writer.finish();
  file.commit();
}

}  // namespace adsr
