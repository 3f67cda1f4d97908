#include "terrace/command/command.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <csignal>
#include <iostream>

#include "self_description.hpp"
#include "settings_file.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/core/parsing.hpp"

namespace terrace::inline command {
namespace {

CLI::Option* add_parsed(CLI::App& app, const std::string& names, const std::string& help,
                        const Command::Parse& parse) {
  const auto each = [parse, name = names.substr(names.rfind(',') + 1)](const CLI::results_t& all) {
    try {
      std::ranges::for_each(all, parse);
    } catch (const std::exception& exception) {
      throw UsageError(name + ": " + exception.what());
    }
    return true;
  };
  return app.add_option(names, each, help);
}

void read_settings(CLI::App& app, const std::string& path) {
  for (const auto& [name, value] : read_settings_file(path)) {
    CLI::Option* option = app.get_option_no_throw("--" + name);
    if (option == nullptr) {
      throw UsageError(in_quotes(name) + " is no flag; remove it from " + in_quotes(path));
    }
    if (option->count() == 0) option->add_result(value);
  }
}

const CLI::App& deepest(const CLI::App& app, std::string& path) {
  path += (path.empty() ? "" : " ") + app.get_name();
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  return chosen.empty() ? app : deepest(*chosen.front(), path);
}

// CLI11 reports a missing command before the unknown word that stands in its place.
std::string usage_message(const CLI::App& app, const CLI::ParseError& error) {
  std::string path;
  const std::vector<std::string> unknown = deepest(app, path).remaining();
  const std::string cause =
      unknown.empty() ? error.what() : in_quotes(unknown[0]) + " is not understood";
  return cause + "; see '" + path + " --help'";
}

}  // namespace

Option& Option::required() {
  option_->required();
  return *this;
}

Option& Option::from_environment(const std::string& variable) {
  option_->envname(variable);
  return *this;
}

Option& Option::excludes(const Option& other) {
  option_->excludes(other.option_);
  return *this;
}

Option& Option::needs(const Option& other) {
  option_->needs(other.option_);
  return *this;
}

Command Command::subcommand(const std::string& name, const std::string& summary) {
  app_->require_subcommand(1);
  return Command(app_->add_subcommand(name, summary)->require_subcommand(0));
}

void Command::examples(const std::vector<std::string>& lines) {
  std::string text = "Examples:";
  for (const std::string& line : lines) text += "\n  " + line;
  app_->footer(text);
}

void Command::argument(const std::string& name, const std::string& help, const Parse& parse) {
  add_parsed(*app_, name, help, parse)->required();
}

void Command::optional_argument(const std::string& name, const std::string& help,
                                const Parse& parse) {
  add_parsed(*app_, name, help, parse);
}

void Command::arguments(const std::string& name, const std::string& help, const Parse& parse) {
  add_parsed(*app_, name, help, parse)->required()->expected(1, -1)->allow_extra_args();
}

Option Command::option(const std::string& names, const std::string& value, const std::string& help,
                       const Parse& parse) {
  return Option(add_parsed(*app_, names, help, parse)->type_name(value));
}

Option Command::flag(const std::string& name, const std::string& help, bool& set) {
  return Option(app_->add_flag(name, set, help));
}

Option Command::flag(const std::string& name, const std::string& help,
                     std::function<void()> given) {
  return Option(app_->add_flag_callback(name, std::move(given), help));
}

void Command::allow_settings(const std::string& prefix) {
  for (CLI::Option* option : app_->get_options()) {
    if (option->get_lnames().empty() || option == app_->get_help_ptr()) continue;
    std::string variable = prefix + "_" + option->get_lnames().front();
    for (char& c : variable) c = c == '-' ? '_' : static_cast<char>(std::toupper(c));
    option->envname(variable);
  }
  // Set while parsing, so that the file's values are there before the environment is read.
  app_->add_option("--config", "A file of 'flag = value' lines")
      ->type_name("FILE")
      ->trigger_on_parse()
      ->each([app = app_](const std::string& path) { read_settings(*app, path); });
  for (CLI::Option* option : app_->get_options()) {
    if (!option->get_envname().empty())
      option->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  }
}

void Command::action(std::function<void()> run) {
  app_->final_callback(std::move(run));
}

void add_threads_flag(Command& command, int& threads) {
  threads = available_cores();
  command.option("--threads", "N", "Threads to use (default: all cores)",
                 into(threads, whole_within(1, limits::kMaxThreads)));
}

int run_program(const std::string& name, const std::string& summary, int argc, char** argv,
                const std::function<void(Command&)>& define,
                const std::function<std::string(const Error&)>& word) {
  const auto fail = [&](int status, std::string_view message) {
    std::cerr << name << ": " << printable(message) << '\n';
    return status;
  };
  // A closed socket or a file size limit then fails a write, which is reported like any other.
  for (const int number : {SIGPIPE, SIGXFSZ}) static_cast<void>(std::signal(number, SIG_IGN));
  CLI::App app(summary, name);
  try {
    app.set_version_flag("--version", name + " " TERRACE_VERSION, "Print the version and exit");
    Command root(&app);
    define(root);
    const auto print = [&](const std::string& flag, const std::function<std::string()>& make) {
      // No group hides it from --help.
      app.add_flag_callback(flag, [make] { throw CLI::CallForVersion(make(), 0); })
          ->group("")
          ->trigger_on_parse();
    };
    print("--print-manual", [&] { return manual_page(app, TERRACE_VERSION); });
    print("--print-completion", [&] { return bash_completion(app); });
    app.parse(argc, argv);
    if (!std::cout.flush())
      return fail(1, "cannot write to standard output; check its disk or pipe");
    return 0;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return fail(2, usage_message(app, error));
  } catch (const UsageError& error) {
    return fail(2, error.what());
  } catch (const Error& error) {
    return fail(1, word(error));
  } catch (const std::bad_alloc&) {
    return fail(1, "out of memory; ask for less, or close other programs");
  } catch (const std::exception& error) {
    return fail(1, error.what());
  }
}

}  // namespace terrace::inline command
