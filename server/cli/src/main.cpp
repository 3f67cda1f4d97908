#include <malloc.h>

#include "commands.hpp"

int main(int argc, char** argv) {
  using namespace terrace;
  // Left to itself, each thread's heap keeps the largest blocks that it has ever freed.
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
  return run_program("terrace-server",
                     "Stores elevation data and streams it with a guaranteed error.", argc, argv,
                     [](Command& root) {
                       root.examples({"terrace-server import terrain.db alps alps.tif",
                                      "terrace-server serve terrain.db"});
                       define_import(root);
                       define_export(root);
                       define_serve(root);
                       define_warm(root);
                       define_catalogue(root);
                       define_history(root);
                       define_upkeep(root);
                       define_token(root);
                     });
}
