// The sections of the catalogue, as HTML.
#pragma once

#include "html_form.hpp"
#include "terrace/core/revision.hpp"

namespace terrace::inline exports {

// The terms of a <dl>.
std::string facts_html(const DatasetInfo& dataset);
// Where the sources of other spacings lie; empty if there are none.
std::string layers_html(const DatasetInfo& dataset);
std::string history_html(std::span<const Revision> log, const Blanks& blanks);

// A chart of where the datasets lie, each a link to its page; empty if none is on the Earth.
std::string footprints_html(std::span<const DatasetInfo> datasets, Blanks blanks);

// Fills in `bbox`, a region that is sure to give a file of a handy size, and what snippets need.
void suggest_view(const DatasetInfo& dataset, Blanks& blanks);
std::string snippets_html(const Blanks& blanks);

}  // namespace terrace::inline exports
