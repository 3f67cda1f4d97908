#include "terrace/flags/remedies.hpp"

namespace terrace::inline flags {
namespace {

std::string remedy_with(const HeldTerrain& held) {
  const std::string error = decimal(held.max_error.value);
  if (!held.on_disk) {
    return "what has arrived is within " + error +
           " m, but no cache keeps it; ask again with a cache, or with --max-time";
  }
  // An error is promised offline only where the voids have all arrived.
  const std::string quality = held.exact_voids ? "--max-error " + error : "--quality auto";
  return "what has arrived is kept, and is within " + error + " m: write it with --offline " +
         quality + ", or ask again to carry on";
}

// Empty if the error's own will do.
std::string remedy_for(const Error& error) {
  switch (error.reason()) {
    case Reason::kNoDatasetInUrl:
      return "add /NAME, from the list that 'terrace info URL' gives";
    case Reason::kTokenNeeded:
      return "give one with --token or TERRACE_TOKEN";
    case Reason::kCertificateRefused:
      return "check the host name, or name its authority with --ca-file";
    case Reason::kCacheUnusable:
      return "choose another with --cache, or use --no-cache";
    case Reason::kNeedsServer:
      return "leave out --offline";
    case Reason::kServerUnreachable:
      return "check the URL and that the server is running, or use --offline";
    case Reason::kLinkLost:
      return error.held() ? remedy_with(*error.held()) : "";
    case Reason::kOutOfTime:
      return "allow more with --max-time, or ask for a smaller region";
    case Reason::kDatasetNotCached:
      return "check it and --cache, or fetch without --offline";
    case Reason::kRegionNotCached:
      return "fetch it without --offline, or ask for a region fetched before";
    case Reason::kCacheTooCoarse:
      return "ask for --max-error " + decimal(error.held().value().max_error.value) +
             ", or fetch it without --offline";
    case Reason::kRegionNotPacked:
      return "see its areas with 'terrace info', or add this one with 'terrace pack'";
    case Reason::kPackTooCoarse:
      return "ask for --max-error " + decimal(error.held().value().max_error.value) +
             ", or add a finer one with 'terrace pack'";
    case Reason::kGridHasNoDegrees:
      return "give it as X,Y, with --place-crs dataset";
    case Reason::kBytesSpent:
      return "allow more with --max-bytes";
    default:
      return "";
  }
}

}  // namespace

std::string worded_with_flags(const Error& error) {
  const std::string remedy = remedy_for(error);
  return remedy.empty() ? error.what() : error.cause() + "; " + remedy;
}

}  // namespace terrace::inline flags
