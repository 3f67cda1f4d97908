#include "commands.hpp"
#include "outbox.hpp"
#include "output.hpp"
#include "terrace/core/address.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/flags/client_flags.hpp"
#include "terrace/sdk/storage.hpp"
#include "terrace/source_flags/source_flags.hpp"

namespace terrace::inline client_cli {
namespace {

struct PushFlags : PushJob, Sending {
  bool queue = false;
};

void queue_push(const PushFlags& flags) {
  PushJob job = flags;
  if (is_pack(job.url)) {
    const HeldDataset pack = describe_pack(job.url);
    job.url = pack.urls.front();
    job.edit.if_identity = pack.dataset.identity;
  }
  if (parse_url(job.url).dataset.empty()) throw UsageError("the URL names no dataset; add /NAME");
  Outbox outbox(flags.client);
  const std::uint64_t number = outbox.add(job, flags.client.token);
  print_result(
      flags.json, {{"queued", number}, {"url", job.url}, {"outbox", outbox.folder().string()}},
      "queued     as number " + std::to_string(number) + " in " +
          printable(outbox.folder().string()) + "; send it with 'terrace sync'" +
          (outbox.folder().parent_path() == flags.client.cache_folder ? " and the same --cache"
                                                                      : ""),
      {});
}

void run_push(const PushFlags& flags) {
  if (flags.queue) {
    queue_push(flags);
    return;
  }
  Sending sending = flags;
  // An edit needs the server in any case.
  sending.client.cache_when_unreachable = flags.dry_run;
  try {
    send_job(flags, sending, stop_on_signal());
  } catch (const Error& error) {
    if (error.reason() == Reason::kLinkLost)
      throw Error(error.fault(),
                  error.cause() + "; run it again to carry on, or keep it for later with --queue");
    if (error.reason() == Reason::kServerUnreachable || error.reason() == Reason::kNeedsServer)
      throw Error(
          error.fault(),
          error.cause() + "; check the URL and the link, or keep the edit for later with --queue");
    if (error.reason() == Reason::kNotInPacks)
      throw Error(error.fault(),
                  std::string(error.what()) + ", or keep the edit for later with --queue");
    throw;
  }
}

}  // namespace

void define_push(Command& root) {
  const auto flags = std::make_shared<PushFlags>();
  Command command = root.subcommand("push", "Send a raster as an edit");
  command.examples({"terrace push http://127.0.0.1:8470/site trench.tif --token \"$TOKEN\"",
                    "terrace push http://127.0.0.1:8470/site survey.tif --if-revision 7",
                    "terrace push http://127.0.0.1:8470/site survey.tif --max-error 0.05 --queue"});
  add_url_argument(command, flags->url);
  command.argument("FILE", "A raster; its voids leave the dataset as it is", into(flags->file));
  command.option("--if-revision", "N", "Only if the dataset is still at this revision",
                 into(flags->edit.if_revision, [](const std::string& text) {
                   return static_cast<std::uint64_t>(parse_whole(text, 0, INT64_MAX));
                 }));
  command.option("--id", "TEXT",
                 "Names the edit, so that running this again does not apply it twice",
                 into(flags->edit.id));
  command.option("-m,--message", "TEXT", "Why, for the log",
                 into(flags->edit.message, parse_description));
  command.flag("--voids", "Make the dataset void where the raster is", flags->voids);
  command.option("--max-error", "M",
                 "Send less, and let each height move by up to this (default: 0)",
                 into(flags->edit.max_error, parse_tolerance));
  const Option dry_run =
      command.flag("--dry-run", "Print the size and the error, and send nothing", flags->dry_run);
  command.flag("--queue", "Keep a copy in the outbox, for 'terrace sync' to send", flags->queue)
      .excludes(dry_run);
  add_source_flags(command, flags->source, flags->edit.precision);
  command.flag("--json", "Print one line of JSON", flags->json);
  add_client_flags(command, flags->client);
  command.action([flags] { run_push(*flags); });
}

}  // namespace terrace::inline client_cli
