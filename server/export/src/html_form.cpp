#include "html_form.hpp"

#include "terrace/core/parsing.hpp"

namespace terrace::inline exports {

std::string filled(std::string_view form, const Blanks& blanks,
                   std::string (*escaped)(std::string_view)) {
  std::string text;
  bool blank = false;
  for (const std::string_view part : split(form, '`')) {
    text += blank ? escaped(blanks.at(part)) : std::string(part);
    blank = !blank;
  }
  return text;
}

Blanks blanks_of(const Visit& visit) {
  const auto with_token = [&](const std::string& before) {
    return visit.token.empty() ? "" : before + percent_encoded(visit.token);
  };
  std::string root = "./";
  for (int i = 0; i < visit.depth; ++i) root += "../";
  return {{"base", visit.base_url},        {"root", root},
          {"token", visit.token},          {"query", with_token("?token=")},
          {"more", with_token("&token=")}, {"flag", with_token(" --token ")}};
}

}  // namespace terrace::inline exports
