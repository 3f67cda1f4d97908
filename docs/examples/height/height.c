/* Prints the height at a place, and its error.
 * Build: cc height.c $(pkg-config --cflags --libs terrace) -o height
 * Usage: height SOURCE LON LAT */

#include <stdio.h>
#include <stdlib.h>
#include <terrace/terrace.h>

int main(int argc, char** argv) {
  if (argc != 4) {
    fputs("give a URL or a pack, a longitude and a latitude\n", stderr);
    return 2;
  }
  double place[2] = {atof(argv[2]), atof(argv[3])};
  const terrace_request request = {
      .size = sizeof request,
      .region = TERRACE_BOX,
      .box = {place[0] - 0.002, place[1] - 0.002, place[0] + 0.002, place[1] + 0.002},
      .max_error = 0.5};
  terrace_client* client = NULL;
  terrace_frame* degrees = NULL;
  terrace_terrain* terrain = NULL;
  double metres = 0;
  double error = 0;

  const int failed =
      terrace_open(argv[1], NULL, &client) || terrace_frame_new(client, NULL, NULL, &degrees) ||
      terrace_frame_to_map(degrees, 1, place) || terrace_fetch(client, &request, NULL, &terrain) ||
      terrace_heights(terrain, TERRACE_BILINEAR, 1, place, &metres, &error);
  if (failed) {
    fprintf(stderr, "%s\n", terrace_last_error());
  } else {
    printf("%.2f m, within %g m\n", metres, error);
  }
  terrace_terrain_free(terrain);
  terrace_frame_free(degrees);
  terrace_close(client);
  return failed;
}
