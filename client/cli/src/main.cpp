#include "commands.hpp"
#include "terrace/flags/remedies.hpp"

int main(int argc, char** argv) {
  using terrace::Command;
  return terrace::run_program(
      "terrace", "Fetches terrain from a Terrace server, within a guaranteed error.", argc, argv,
      [](Command& root) {
        root.examples({"terrace info http://127.0.0.1:8470",
                       "terrace get http://127.0.0.1:8470/world --bbox "
                       "5,43,17,49 --max-error 20 -o alps.tif"});
        terrace::define_info(root);
        terrace::define_get(root);
        terrace::define_watch(root);
        terrace::define_pack(root);
        terrace::define_cache(root);
        terrace::define_push(root);
        terrace::define_sync(root);
        terrace::define_height(root);
        terrace::define_profile(root);
        terrace::define_sight(root);
        terrace::define_viewshed(root);
        terrace::define_log(root);
        terrace::define_diff(root);
      },
      terrace::worded_with_flags);
}
