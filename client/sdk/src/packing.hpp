#pragma once

#include "fetcher.hpp"
#include "terrace/session/pack.hpp"

namespace terrace {

void check_same_dataset(const Pack& pack, const DatasetInfo& dataset);

// Each request is as it is sent, and has a MaxError.
void add_to_pack(Fetcher& fetcher, Pack& pack, const Request& request);
void bring_up_to_date(Fetcher& fetcher, Pack& pack);
Estimate estimate_packing(Fetcher& fetcher, const Request& request);

}  // namespace terrace
