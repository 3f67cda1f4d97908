#ifndef TERRACE_TERRACE_H
#define TERRACE_TERRACE_H

/* Terrace's C interface, version 1. docs/c.md is its guide.
 *
 * A call that can fail returns a status, and terrace_last_error() then says why. It sets its
 * results only on success. A call that can wait takes a terrace_cancel, which may be NULL. Any
 * thread may use any handle, and each handle may outlive the one that it came from.
 *
 * Set the `size` of a struct to its sizeof, and all else that you do not need to 0. Later versions
 * add members only at the end.
 *
 * Places are x and y by turns, in the dataset's CRS. Heights are metres, and NaN stands for none.
 */

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using, readability-identifier-naming, performance-enum-size) */

/* Later versions may add to these. */
typedef enum terrace_status {
  TERRACE_OK = 0,
  TERRACE_BAD_REQUEST = 1,
  TERRACE_NOT_FOUND = 2,
  TERRACE_TOO_LARGE = 3,
  TERRACE_DAMAGED = 4,
  TERRACE_UNSUPPORTED = 5,
  TERRACE_UNAVAILABLE = 6, /* the link, the disk or the server; trying again may work */
  TERRACE_DENIED = 7,
  TERRACE_CONFLICT = 8,
  TERRACE_CANCELLED = 9,
  TERRACE_NOT_HELD = 100, /* the pack or the cache lacks that region */
  TERRACE_INTERNAL = 101
} terrace_status;

typedef struct terrace_cancel terrace_cancel;
typedef struct terrace_client terrace_client;
typedef struct terrace_terrain terrace_terrain;
typedef struct terrace_frame terrace_frame;
typedef struct terrace_subscription terrace_subscription;

const char* terrace_version(void);
/* Of this thread's last failure: one line with the cause and the remedy. Valid until its next. */
const char* terrace_last_error(void);
/* For each text and array that a call gives through a pointer to a pointer. */
void terrace_free(void* memory);

/* NULL if there is no memory. Once it is requested, every call that has it returns soon. */
terrace_cancel* terrace_cancel_new(void);
void terrace_cancel_request(terrace_cancel* cancel);
void terrace_cancel_free(terrace_cancel* cancel);

/* ---- A dataset ---- */

/* `source` is a dataset's URL or a pack's path. `options` is NULL, or "name=value" texts up to a
 * NULL. It does not connect yet. */
terrace_status terrace_open(const char* source, const char* const* options,
                            terrace_client** client);
void terrace_close(terrace_client* client);

/* As `terrace info --json` and `terrace log --json` print them. */
terrace_status terrace_info(terrace_client* client, terrace_cancel* cancel, char** json);
terrace_status terrace_log(terrace_client* client, size_t count, terrace_cancel* cancel,
                           char** json);
/* What it has worked around since the last call, a line each. */
terrace_status terrace_notices(terrace_client* client, char** lines);
/* By its fetches and sight lines. */
uint64_t terrace_bytes_received(const terrace_client* client);

/* Some samples of one level. Level L has every 2^L-th sample, and an inset's is negative. Columns
 * and rows count from the top left of the dataset on that level. */
typedef struct terrace_window {
  int64_t column;
  int64_t row;
  int64_t width;
  int64_t height;
} terrace_window;

typedef struct terrace_grid {
  size_t size;
  terrace_window window;
  double transform[6]; /* as GDAL's, from the corner of the window's first cell */
  int32_t level;
  int32_t finest_level;   /* that the dataset has */
  int32_t coarsest_level; /* that a raster can be asked on */
  int32_t in_degrees;
  double unit_metres; /* of a CRS that is not in degrees */
  double precision;   /* of the stored heights, in metres */
  double max_error;   /* of a terrain, or else the least that the dataset can promise */
  uint64_t revision;
} terrace_grid;

/* Of the whole dataset on a level. `crs` may be NULL; it is "EPSG:n" or WKT. */
terrace_status terrace_dataset_grid(terrace_client* client, int32_t level, terrace_cancel* cancel,
                                    terrace_grid* grid, char** crs);

/* ---- Terrain ---- */

enum { TERRACE_WHOLE = 0, TERRACE_BOX = 1, TERRACE_WINDOW = 2 };
enum { TERRACE_MESH = 0, TERRACE_GRID = 1 };

typedef struct terrace_request {
  size_t size;
  int32_t region; /* TERRACE_WHOLE, TERRACE_BOX or TERRACE_WINDOW */
  int32_t via;    /* TERRACE_MESH, or TERRACE_GRID, which is smaller but has no triangles */
  double box[4];  /* west, south, east and north, in degrees on WGS 84 */
  terrace_window window;
  int32_t has_level; /* without one the server chooses, and a window is on level 0 */
  int32_t level;
  double max_error;   /* in metres; if negative, the best that a pack or the cache holds */
  uint64_t max_bytes; /* if not 0, it stands in for the error */
  int32_t allow_gaps; /* leaves out what a pack or the cache lacks */
} terrace_request;

terrace_status terrace_fetch(terrace_client* client, const terrace_request* request,
                             terrace_cancel* cancel, terrace_terrain** terrain);
void terrace_terrain_free(terrace_terrain* terrain);

/* Of its raster. */
terrace_status terrace_terrain_grid(const terrace_terrain* terrain, terrace_grid* grid, char** crs);
/* Any window of that level, row by row. */
terrace_status terrace_raster(const terrace_terrain* terrain, const terrace_window* window,
                              double* metres);

enum { TERRACE_NEAREST = 0, TERRACE_BILINEAR = 1, TERRACE_CUBIC = 2, TERRACE_TRIANGLES = 3 };

/* `errors` may be NULL. */
terrace_status terrace_heights(const terrace_terrain* terrain, int32_t method, size_t count,
                               const double* places, double* metres, double* errors);
/* Three numbers for each place: east, north and up. */
terrace_status terrace_normals(const terrace_terrain* terrain, size_t count, const double* places,
                               double* normals);
/* Six numbers for each segment: x, y and height at each end. Each result is the share of its length
 * at which it first meets the triangles. */
terrace_status terrace_rays(const terrace_terrain* terrain, size_t count, const double* segments,
                            double* shares);
/* Three numbers for each vertex, and three vertices for each triangle. */
terrace_status terrace_mesh(const terrace_terrain* terrain, double** vertices, size_t* vertex_count,
                            uint32_t** triangles, size_t* triangle_count, double* max_error);
/* Where its raster differs from an earlier snapshot's. */
terrace_status terrace_changes(const terrace_terrain* terrain, const terrace_terrain* earlier,
                               terrace_window** windows, size_t* count);

/* ---- Other coordinates ---- */

/* Longitude and latitude on WGS 84, if `origin` is NULL. Else metres east and north of that place
 * of the dataset's CRS. */
terrace_status terrace_frame_new(terrace_client* client, const double* origin,
                                 terrace_cancel* cancel, terrace_frame** frame);
void terrace_frame_free(terrace_frame* frame);
/* In place, to the dataset's CRS and back. */
terrace_status terrace_frame_to_map(const terrace_frame* frame, size_t count, double* places);
terrace_status terrace_frame_from_map(const terrace_frame* frame, size_t count, double* places);

/* ---- Sight lines ---- */

enum { TERRACE_VISIBLE = 0, TERRACE_HIDDEN = 1, TERRACE_UNCERTAIN = 2, TERRACE_UNKNOWN = 3 };

typedef struct terrace_sight {
  size_t size;
  double ends[4];
  double masts[2];
  double megahertz; /* 0 for light */
  double k_factor;  /* 0 for the usual one */
  /* The call sets the rest. The second of each pair is for 60% of the Fresnel zone. */
  int32_t verdicts[2];
  double clearances[2];
  double errors[2];
  double length;
} terrace_sight;

/* Over the curved Earth. It fetches just the ground that settles it. */
terrace_status terrace_sight_line(terrace_client* client, terrace_sight* sight,
                                  terrace_cancel* cancel);

/* ---- Subscriptions ---- */

terrace_status terrace_subscribe(terrace_client* client, const terrace_request* request,
                                 terrace_cancel* cancel, terrace_subscription** subscription);
/* The ground within `radius` metres of a vehicle, and of where it will be in `lead` seconds. Its
 * snapshots come decoded. */
terrace_status terrace_follow(terrace_client* client, const double* place, double radius,
                              double max_error, double lead, terrace_cancel* cancel,
                              terrace_subscription** subscription);
/* For one that follows. The velocity, in the CRS's units a second, may be NULL. Never waits. */
terrace_status terrace_move(terrace_subscription* subscription, const double* place,
                            const double* velocity);
/* Never waits, and gives NULL until there is a first picture. */
terrace_status terrace_latest(terrace_subscription* subscription, terrace_terrain** terrain);
/* Waits for a whole snapshot that it has not given before. */
terrace_status terrace_next(terrace_subscription* subscription, terrace_cancel* cancel,
                            terrace_terrain** terrain);
void terrace_subscription_free(terrace_subscription* subscription);

/* ---- Edits ---- */

typedef struct terrace_edit {
  size_t size;
  terrace_window window;
  int32_t level;
  int32_t relative;     /* whether `metres` are added to the dataset's heights */
  const double* metres; /* row by row; NaN leaves a sample as it is */
  const uint8_t* voids; /* NULL, or not 0 for each sample to make void */
  const char* message;  /* for the log, or NULL */
  uint64_t if_revision; /* if not 0, it is refused unless the dataset is at this one */
} terrace_edit;

/* These two queue an edit, and give its ticket. They wait only for the dataset's facts, once. */
terrace_status terrace_submit(terrace_client* client, const terrace_edit* edit,
                              terrace_cancel* cancel, uint64_t* ticket);
/* Lowers the ground within `radius` metres of a place. */
terrace_status terrace_dig(terrace_client* client, const double* place, double radius, double depth,
                           terrace_cancel* cancel, uint64_t* ticket);
/* Waits until an edit is durable, and gives its revision. Ticket 0 stands for all so far, and fails
 * if any since the last such call was refused. Closing a client drops those that still wait. */
terrace_status terrace_wait(terrace_client* client, uint64_t ticket, terrace_cancel* cancel,
                            uint64_t* revision);

/* NOLINTEND(modernize-use-using, readability-identifier-naming, performance-enum-size) */

#ifdef __cplusplus
}
#endif

#endif
