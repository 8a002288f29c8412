#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/core/time_window.h"
#include "adsr/io/audio/audio_writer.h"
#include "adsr/io/load.h"
#include "cli/command.h"
#include "cli/variants.h"

namespace adsr::cli {

std::vector<std::string> split_at_commas(const std::string& text);

// Parsers of values; they throw InputError.
std::int64_t parse_whole(const std::string& text, std::int64_t low, std::int64_t high);

SampleRate parse_rate(const std::string& text);
Gate parse_gate(const std::string& text);

/// Handlers that store an option's text, or that a flag was given.
std::function<void(const std::string&)> store(std::string& text);
std::function<void(const std::string&)> append(std::vector<std::string>& texts);
std::function<void(const std::string&)> set(bool& flag);

/// Stores the path of a file of text, with a warning if it is named as audio or the like.
std::function<void(const std::string&)> store_text_output(std::string& path);

/// An option whose value is one of `choices`; `take` gets its index.
Option choice_option(std::string names, std::string value_name, std::string help,
                     std::span<const std::string_view> choices,
                     const std::function<void(std::size_t)>& take);

/// The same for a list; `take` gets each index once.
Option choices_option(std::string names, std::string help,
                      std::span<const std::string_view> choices,
                      const std::function<void(std::size_t)>& take);

Option dialect_option(std::string names, std::string help, std::optional<Dialect>& chosen);

// Options that several commands share. What they refer to must outlive the command.
Option output_option(std::string& path);
Option rate_option(LoadOptions& load);
Option role_option(Role& role);
void add_track_options(Command& command, TrackSelection& selection);
void add_table_options(Command& command, TableOptions& table);
Option instrument_option(LoadOptions& load);
std::vector<Option> window_options(TimeWindow& window);
void add_audio_options(Command& command, AudioOptions& audio);
void add_general_options(Command& command);

/// With `several`, --like and --curve take lists, which go there; `load` gets the first.
void add_input_options(Command& command, LoadOptions& load, Variants* several = nullptr);

/// Those of them that do not need a score.
void add_preset_options(Command& command, LoadOptions& load, Variants* several = nullptr);

/// Throws InputError if the window is empty, and warns if it begins after the input's end, which
/// a `length` replaces.
void check_window(TimeWindow window, const Input& input, std::optional<Seconds> length = {});

/// For when all options have been taken.
void print_warnings_about_options();

/// What --threads gave, or 0.
int thread_limit();

/// The inputs that were named. Without any, options alone may describe one; else this throws.
std::vector<std::string> inputs_or_default(std::vector<std::string> inputs, LoadOptions& load);

/// Whether the options describe something to play without an INPUT.
bool describes_input(const LoadOptions& load);

/// Loads an input, prints its warnings, and checks that `output` is none of its files.
Input load_for_output(const std::string& input, const LoadOptions& load, const std::string& output);

}  // namespace adsr::cli
