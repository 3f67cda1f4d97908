#include "self_description.hpp"

#include <CLI/App.hpp>

#include "terrace/core/parsing.hpp"

namespace terrace::inline command {
namespace {

using VisitCommand = std::function<void(const CLI::App&, const std::string& words)>;

void for_each_command(const CLI::App& app, const std::string& words, const VisitCommand& visit) {
  visit(app, words);
  for (const CLI::App* inner : app.get_subcommands({})) {
    for_each_command(*inner, words + " " + inner->get_name(), visit);
  }
}

std::vector<const CLI::Option*> shown_options(const CLI::App& app) {
  return app.get_options([](const CLI::Option* option) { return !option->get_group().empty(); });
}

// One line that roff prints as it is.
std::string roff(std::string_view text) {
  std::string line = "\\&";
  for (const char c : text) {
    if (c == '\\' || c == '-') line += '\\';
    line += c == '\\' ? 'e' : c;
  }
  return line + '\n';
}

}  // namespace

std::string manual_page(const CLI::App& program, const std::string& version) {
  const std::string& name = program.get_name();
  std::string page = ".TH " + name + " 1 \"\" \"Terrace " + version + "\"\n.SH NAME\n" + name +
                     " \\- " + roff(program.get_description()) + ".SH USAGE\n";
  for_each_command(program, name, [&](const CLI::App& app, std::string words) {
    std::string options;
    for (const CLI::Option* option : shown_options(app)) {
      if (option->get_positional()) words += " " + option->get_name();
      if (option == app.get_help_ptr()) continue;
      options +=
          ".TP\n.B " +
          roff(option->get_name(option->get_positional(), true) + " " + option->get_type_name()) +
          roff(option->get_description());
      if (!option->get_envname().empty()) options += roff("(or " + option->get_envname() + ")");
    }
    page += ".SS " + roff(words) + roff(app.get_description()) + options + ".PP\n.nf\n";
    const std::string examples = app.get_footer();
    for (const std::string_view line : split(examples, '\n')) page += roff(line);
    page += ".fi\n";
  });
  return page + ".SH EXIT STATUS\n0 if done, 1 if it failed, and 2 for wrong usage.\n";
}

std::string bash_completion(const CLI::App& program) {
  std::string cases;
  for_each_command(program, "", [&](const CLI::App& app, const std::string& words) {
    std::string offered;
    for (const CLI::App* inner : app.get_subcommands({})) offered += inner->get_name() + " ";
    for (const CLI::Option* option : shown_options(app)) {
      for (const std::string& flag : option->get_lnames()) offered += "--" + flag + " ";
    }
    // The longest match must come first. Where a command takes files, an empty word offers those.
    const bool takes_files = app.get_subcommands({}).empty();
    cases.insert(0, "    '" + words + " '*) " + (takes_files ? "[[ $2 == -* ]] && " : "") +
                        "words='" + offered + "' ;;\n");
  });
  const std::string function = "_" + program.get_name();
  return function + "() {\n  local words=\n  case \" ${COMP_WORDS[*]:1:COMP_CWORD-1} \" in\n" +
         cases +
         "  esac\n  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\ncomplete -o "
         "default -F " +
         function + " " + program.get_name() + "\n";
}

}  // namespace terrace::inline command
