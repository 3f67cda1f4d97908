#pragma once

#include "pass_rows.hpp"

namespace terrace::inline sealing {

// The model that codes a pass in the fewest bits, its own among them, as far as trials on some of
// the rows show. It leaves the lattice as it was.
PassModel fit_pass(Interlace& lattice, Coset coset, const Narrowing& terms,
                   const PassModel& before);

}  // namespace terrace::inline sealing
