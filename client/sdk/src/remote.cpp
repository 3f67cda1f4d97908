#include "remote.hpp"

#include "cache_folder.hpp"
#include "pack_file.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/sdk/storage.hpp"

namespace terrace {
namespace {

// With no server to say which dataset a new URL has, its name may.
void find_by_name(BlobStore& blobs, Remote& remote) {
  std::map<std::uint64_t, FiledDataset> filed = filed_datasets(blobs);
  std::erase_if(filed, [&](const auto& one) {
    return std::ranges::none_of(one.second.urls, [&](const std::string& url) {
      return url.ends_with("/" + remote.url.dataset);
    });
  });
  if (filed.size() != 1) return;
  const auto& [identity, one] = *filed.begin();
  remote.cache->read_only(identity);
  remote.notice(
      "the cache has nothing from this URL, so this is its only dataset of that name, from " +
      printable(one.urls.front()));
}

}  // namespace

Remote Remote::open(std::string_view source, ClientOptions options) {
  // It goes into a header.
  if (!std::ranges::all_of(options.token, [](char c) { return c > ' ' && c <= '~'; })) {
    throw Error(Fault::kBadRequest,
                "the token has a space or a character that no token has; copy it again");
  }
  if (!options.executor) options.executor = on_threads(available_cores());
  if (is_pack(source)) {
    const std::shared_ptr<Pack> pack = open_pack(source);
    options.offline = true;
    return {parse_url(pack->url()), std::move(options), nullptr, pack};
  }
  const Url url = parse_url(source);
  const std::shared_ptr<BlobStore> blobs = open_cache_blobs(options);
  const auto cache =
      std::make_shared<ClientCache>(url, blobs, options.resolve_place, options.revision);
  Remote remote{url, std::move(options), cache, cache};
  if (remote.options.offline && cache->may_know_unawares()) find_by_name(*blobs, remote);
  return remote;
}

}  // namespace terrace
