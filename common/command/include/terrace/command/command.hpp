#pragma once

// What the programs share: parsing, --help, --version, one-line failures and the exit status.

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "terrace/core/error.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
class Option;
}  // namespace CLI

namespace terrace::inline command {

// Ends the program with status 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Option {
 public:
  explicit Option(CLI::Option* option) : option_(option) {}
  Option& required();
  Option& from_environment(const std::string& variable);
  Option& excludes(const Option& other);
  Option& needs(const Option& other);

 private:
  CLI::Option* option_;
};

class Command {
 public:
  // Whatever it throws is reported as wrong usage.
  using Parse = std::function<void(const std::string&)>;

  explicit Command(CLI::App* app) : app_(app) {}

  Command subcommand(const std::string& name, const std::string& summary);
  // Whole command lines, shown at the end of --help.
  void examples(const std::vector<std::string>& lines);
  void argument(const std::string& name, const std::string& help, const Parse& parse);
  void optional_argument(const std::string& name, const std::string& help, const Parse& parse);
  // One or more.
  void arguments(const std::string& name, const std::string& help, const Parse& parse);
  Option option(const std::string& names, const std::string& value, const std::string& help,
                const Parse& parse);
  Option flag(const std::string& name, const std::string& help, bool& set);
  Option flag(const std::string& name, const std::string& help, std::function<void()> given);
  // Adds --config FILE, whose lines are `flag = value`, and for each flag so far the variable
  // PREFIX_FLAG. The command line comes first, then the file, then the environment.
  void allow_settings(const std::string& prefix);
  void action(std::function<void()> run);

 private:
  CLI::App* app_;
};

// A Parse that stores the text, or what `convert` makes of it.
template <class Target, class Convert = std::identity>
Command::Parse into(Target& target, Convert convert = {}) {
  return [&target, convert](const std::string& text) { target = convert(text); };
}

// --threads, which starts at all cores.
void add_threads_flag(Command& command, int& threads);

// Builds the program's commands with `define`, runs the chosen one and returns the exit status.
// `word` gives the line that reports an Error; by default its message.
int run_program(const std::string& name, const std::string& summary, int argc, char** argv,
                const std::function<void(Command&)>& define,
                const std::function<std::string(const Error&)>& word = &Error::what);

}  // namespace terrace::inline command
