#pragma once

// Every size limit, for readers and writers alike. docs/limits.md explains them to users.

#include <chrono>
#include <cstddef>
#include <cstdint>

#include "terrace/core/units.hpp"

namespace terrace::limits {

// Keeps the difference of any two heights within 32 bits.
inline constexpr Ticks kMaxHeight = 100'000 * kTicksPerMetre;
inline constexpr Ticks kMaxError = 2 * kMaxHeight;

// Samples from a dataset's origin, each way, and the levels that this can need.
inline constexpr std::int64_t kMaxCoordinate = std::int64_t{1} << 29;
inline constexpr int kMaxLevel = 22;

inline constexpr std::size_t kMaxNameBytes = 64;
inline constexpr std::size_t kMaxDescriptionBytes = 2000;  // and an attribution's
inline constexpr std::size_t kMaxTrackPoints = 100'000;
inline constexpr std::size_t kMaxTrackFileBytes = std::size_t{64} << 20;
inline constexpr std::size_t kMaxTextLineBytes = kMaxTrackFileBytes;
inline constexpr std::size_t kMaxSources = 100'000;
// A page of a log, and the sources that it names as added, or as removed, by one revision.
inline constexpr std::size_t kMaxLogPage = 200;
inline constexpr std::size_t kMaxListedSources = 20;
// Whose source one message asks for.
inline constexpr std::size_t kMaxSourcePoints = 4096;
// On each side of `terrace diff`, which holds both in memory.
inline constexpr std::int64_t kMaxComparedSamples = 100'000'000;
// A USGS ASCII DEM with line ends, which is mended in memory.
inline constexpr std::size_t kMaxLinedDemBytes = std::size_t{256} << 20;
// The rectangles that say where the sources of one level lie. Past this, near ones are joined.
inline constexpr std::size_t kMaxLayerParts = 4096;
inline constexpr std::size_t kMaxXyzPositions = 1'000'000;  // distinct eastings and northings
inline constexpr std::size_t kMaxRegionRuns = 200'000;
// What resolving one corridor may cost: pieces of track held at once, and distances measured.
inline constexpr std::size_t kMaxCorridorLegs = 4 * kMaxTrackPoints;
inline constexpr std::size_t kMaxCorridorSteps = 500'000'000;

// The focus is part of a dataset's record, which every request reads.
inline constexpr std::size_t kMaxFocusPoints = 10'000;
inline constexpr double kMaxWeight = 10'000;
inline constexpr Ticks kLeastLossy = kTicksPerMetre / 1000;

inline constexpr std::uint32_t kMaxHttpHeaderBytes = 64 << 10;
inline constexpr std::size_t kMaxHttpBodyBytes = std::size_t{4} << 20;
inline constexpr std::size_t kMaxMessageBytes = std::size_t{16} << 20;
inline constexpr std::size_t kMaxMessageFields = 2 * kMaxTrackPoints;
inline constexpr std::size_t kMaxStreamBytes = std::size_t{1} << 20;
inline constexpr std::size_t kMaxAnswerStreams = 65'536;
inline constexpr std::size_t kMaxAnswerBytes = std::size_t{256} << 20;
// On one tile of a raster. Past either, the tile is sent afresh.
inline constexpr std::size_t kMaxSeals = 12;
inline constexpr std::size_t kMaxPatches = 64;

// A sketch is drawn from the finest level on which its region has no more nodes than this.
inline constexpr std::int64_t kMaxSketchNodes = 1'500'000;
inline constexpr std::size_t kMaxSketchVertices = 60'000;
inline constexpr std::size_t kMaxSketchRounds = 400;
// Samples beside voids that cutting a sketch's mesh may turn into vertices.
inline constexpr std::size_t kMaxSketchCutSamples = 4'000'000;

inline constexpr std::int64_t kMaxEditSamples = 3'000'000;
inline constexpr std::int64_t kMaxEditSide = 16'384;
// Resampling can halve a raster's cells each way, and turning it doubles its rectangle.
inline constexpr std::int64_t kMaxCodedEditSamples = 25'000'000;
inline constexpr std::int64_t kMaxCodedEditSide = 65'536;
// One coded edit, and all that a server keeps of unfinished ones.
inline constexpr std::size_t kMaxUploadBytes = std::size_t{64} << 20;
inline constexpr std::size_t kMaxKeptUploadBytes = std::size_t{256} << 20;
// What one `outline` asks about, how far back the server looks, and the windows of each answer.
inline constexpr std::size_t kMaxOutlineRevisions = 16;
inline constexpr std::size_t kMaxOutlineAge = 10'000;
inline constexpr std::size_t kMaxChangedWindows = 8;
// The earlier requests that one query can name in place of their streams.
inline constexpr std::size_t kMaxHeldSteps = 6;
inline constexpr std::size_t kMaxPackIndexBytes = std::size_t{16} << 20;
inline constexpr int kMaxRedirects = 5;
// The edits in one message, and the bytes of those that wait in one client's queue.
inline constexpr std::size_t kMaxBatchEdits = 1024;
inline constexpr std::size_t kMaxQueuedEditBytes = std::size_t{64} << 20;
inline constexpr std::size_t kMaxEditIdBytes = 64;
inline constexpr std::size_t kMaxOpenRequests = 64;
inline constexpr std::size_t kMaxOpenRequestBytes = 2 * kMaxMessageBytes;
inline constexpr std::size_t kMaxTileWishes = 4096;
inline constexpr int kMaxThreads = 256;

// For another writer to finish, or for a connection to the database to come free.
inline constexpr std::chrono::seconds kStoreWait{30};
// A server waits no longer for an edit's turn, so that it can tell the client why.
inline constexpr std::chrono::seconds kEditWait{2};
// A finished import waits longer, as it would otherwise lose its work.
inline constexpr std::chrono::minutes kCommitWait{10};
inline constexpr std::size_t kMaxDatabaseConnections = 32;

// A server's defaults. One client gets at most half of the first two.
inline constexpr std::size_t kMaxConnections = 10'000;
inline constexpr std::size_t kMaxBytesInFlight = std::size_t{1} << 30;
inline constexpr std::chrono::seconds kHeaderTimeout{15};
inline constexpr std::chrono::seconds kIdleTimeout{60};
inline constexpr std::chrono::seconds kStallTimeout{300};
inline constexpr std::chrono::seconds kDrainTimeout{5};

// What any connection may hold, however full the server is.
inline constexpr std::size_t kConnectionAllowanceBytes = 128 << 10;
// A transfer that moves less than this in its time limit has stalled.
inline constexpr std::size_t kLeastProgressBytes = 4096;
// A full server evicts only a peer that has kept it waiting for this long.
inline constexpr std::chrono::seconds kEvictionGrace{2};
// Threads for one client's long requests, and as many again for its short ones.
inline constexpr std::size_t kMaxWorkPerClient = 8;
inline constexpr std::chrono::seconds kQueueTimeout{60};

inline constexpr std::int64_t kMaxRasterSamples = std::int64_t{1} << 31;
// Of a viewshed, or of a search for steep ground.
inline constexpr std::int64_t kMaxAnalysedSamples = 100'000'000;
// A sight line's length or a viewshed's radius, and the half cells that the line crosses.
inline constexpr int kMaxSightMetres = 1'000'000;
inline constexpr std::size_t kMaxSightPieces = 4'000'000;
inline constexpr std::int64_t kMaxContourPoints = 30'000'000;
// Filling voids holds the whole raster in memory.
inline constexpr std::int64_t kMaxFilledSamples = 100'000'000;
// Of 256 x 256 samples, in dem.tif or an exported COG. GDAL holds a table of them.
inline constexpr std::int64_t kMaxVirtualTiles = std::int64_t{1} << 24;
inline constexpr std::int64_t kMaxExportTiles = 50'000'000;
inline constexpr int kMaxHeightmapSide = 8193;
inline constexpr std::int64_t kMaxGridSide = 1'000'000;  // of a resampled raster
inline constexpr std::size_t kMaxMeshVertices = 100'000'000;

// What the server makes in memory for one HTTP request.
inline constexpr std::int64_t kMaxRegionFileSamples = std::int64_t{1} << 24;
inline constexpr std::size_t kMaxRegionFileVertices = 2'000'000;
// Files of more than this part of either limit are made one at a time.
inline constexpr int kLargeRegionFileDivisor = 16;
inline constexpr std::uint64_t kMaxWholeDemBytes = std::uint64_t{256}
                                                   << 20;  // of dem.tif, in one response
// Large finished files, kept in the temporary folder for their range requests.
inline constexpr std::size_t kMaxKeptFileBytes = std::size_t{1} << 30;
inline constexpr std::int64_t kMaxWebTileSamples = std::int64_t{1} << 22;
inline constexpr std::size_t kMaxBatchPoints = 100'000;
inline constexpr std::size_t kMaxBatchTiles = 4096;

}  // namespace terrace::limits
