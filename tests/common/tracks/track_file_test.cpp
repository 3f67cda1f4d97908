#include "terrace/tracks/track_file.hpp"

#include <fstream>

#include "terrace/core/limits.hpp"
#include "terrace/testing/failure.hpp"
#include "terrace/testing/files.hpp"

namespace terrace::testing {

class TrackFiles : public ::testing::Test {
 protected:
  std::filesystem::path write(std::string_view name, std::string_view bytes) {
    std::ofstream(folder_ / name, std::ios::binary) << bytes;
    return folder_ / name;
  }

 private:
  TempFolder folder_;
};

TEST_F(TrackFiles, ReadAlikeHoweverSaved) {
  const std::string gpx =
      "<?xml version='1.0' encoding='UTF-16'?>\r\n<gpx><wpt lat='0' lon='0'/><trk><name>Caf\xE9 & "
      "bar</name><trkseg>"
      "<trkpt lat='44.5' lon='-71'><ele>3</ele></trkpt><trkpt lon=' -71,25 ' "
      "lat='45'/></trkseg><trkseg/></trk></gpx>";
  const std::string line = R"({"type":"LineString","coordinates":[[-71,44.5,3],[-71.25,45]]})";
  const std::string prefixed_route =
      "<g:GPX xmlns:g='x'><g:rte><g:rtept LAT='44.5' LON='-71'/>"
      "<g:rtept lat='45' lon='-71.25'/></g:rte></g:GPX>";
  const std::string sequence = "\x1E" + line + "\n\x1E{\"type\":\"Feature\",\"geometry\":null}\n";
  // In Shift JIS, the name's second byte is a backslash.
  const std::string sloppy =
      "{\"features\":[{\"properties\":{\"speed\":NaN,\"name\":\"\x95\x5C\",},\"geometry\":" + line +
      "}]}";
  const std::string sheet =
      "My walk\r\n\r\nLatitude "
      "(deg);Note;Longitude\r\n44,5;\"a;\nb\";-71\r\n;;\r\n45;;-71,25\r\n";
  const std::string kml =
      "<kml><Folder><Placemark><LineString><coordinates>\n -71, 44.5,3\t-71.25,45 "
      "</coordinates></LineString></Placemark></Folder></kml>";
  const std::string kml_track =
      "<kml><Placemark><gx:Track><gx:coord>-71 44.5 3</gx:coord><gx:coord>-71.25 "
      "45</gx:coord></gx:Track></Placemark></kml>";
  for (const std::string& text : std::vector<std::string>{
           gpx, utf16(gpx, false), "\xEF\xBB\xBF\n" + gpx, prefixed_route, line, utf16(line, true),
           sequence, sloppy, "lon,lat\n-71,44.5\n-71.25,45", sheet,
           utf16("LATITUDE\tN/S\tLONGITUDE\tE/W\n44.5\tN\t71\tW\n45 00\tN\t71 15\tW\n", false), kml,
           kml_track,
           R"({"Type":"multilinestring","Coordinates":[[["-71","44.5"],[-71.25,45]],[]]})"}) {
    EXPECT_EQ(read_track(write("a.txt", text)), (Track{{{-71, 44.5}, {-71.25, 45}}})) << text;
  }
}

TEST_F(TrackFiles, KeepSegmentsAndWaypointsApart) {
  const Track apart{{{2, 1}}, {{4, 3}}};
  for (const char* text : {"<gpx><wpt lat='1' lon='2'/><wpt lat='3' lon='4'/></gpx>",
                           "<gpx><trk><trkseg><trkpt lat='1' lon='2'/></trkseg><trkseg><trkpt "
                           "lat='3' lon='4'/></trkseg></trk></gpx>",
                           R"({"type":"MultiPoint","coordinates":[[2,1],[4,3]]})"}) {
    EXPECT_EQ(read_track(write("a.gpx", text)), apart) << text;
  }
}

TEST_F(TrackFiles, KeepTheLettersOfWaypoints) {
  for (const char* text :
       {"<gpx><wpt lat='1' lon='2'><name>Caf\xE9</name></wpt></gpx>", "name,lat,lon\nCafé,1,2\n",
        "<kml><Placemark><name>Café</name><Point><coordinates>2,1</coordinates></Point></"
        "Placemark></kml>",
        R"({"properties":{"name":"Caf\u00e9"},"geometry":{"type":"Point","coordinates":[2,1]}})"}) {
    const TrackFile file = read_track_file(write("a.txt", text));
    ASSERT_EQ(file.waypoints.size(), 1U) << text;
    EXPECT_EQ(file.waypoints[0].name, "Café");
    EXPECT_EQ(file.waypoints[0].place, (LonLat{2, 1}));
  }
}

TEST_F(TrackFiles, FollowAGeoJsonCrs) {
  const Track track = read_track(write(
      "a.geojson",
      R"({"crs":{"properties":{"name":"urn:ogc:def:crs:EPSG::32633"}},"type":"Point","coordinates":[500000,0]})"));
  EXPECT_NEAR(track.at(0).at(0).lon, 15, 1e-9);
}

TEST_F(TrackFiles, NameTheirFaults) {
  for (const auto& [text, words] : std::vector<std::pair<std::string, std::string>>{
           {"", "empty"},
           {"1,2\n", "names its columns"},
           {"<svg/>", "not GPX or KML"},
           {"lon,lat\n1,5,42,5\n", "too many fields"},
           {"lon,lat\n1,2\n1,x\n", "row 2"},
           {"lon,lat,lat\n1,2,3\n", "two columns"},
           {"position\n\"42.5,1.5\"\n", "which number is which"},
           {"x,y\n500000,4000000\n", "degrees"},
           {"<kml><Point><coordinates>1,5,42,5</coordinates></Point></kml>", "LON,LAT"},
           {"PK\3\4 cut short", "damaged"},
           {"<gpx/>", "no points"},
           {"<gpx><trk><trkpt lat='1' lon='2'/>", "well-formed"},
           {"<gpx><wpt lat='N1' lon='2'/></gpx>", "'N1'"},
           {R"({"type":"LineString","coordinates":[[1,2],[3)", "line 2"},
           {R"({"type":"LineString","coordinates":[[1,2],[3,null]]})", "two numbers"},
           {R"({"type":"Point","coordinates":[500000,4000000]})", "degrees"},
           {R"({"crs":{"properties":{"name":"EPSG:1"}},"coordinates":[[1,2]]})", "unknown CRS"},
           {R"({"crs":{"properties":{"name":"foo"}},"coordinates":[[1,2]]})", "unknown CRS"},
           {std::string(100'000, '[') + std::string(100'000, ']'), "too deeply"}}) {
    const auto file = write("a.gpx", text);
    EXPECT_TRUE(fails_with(Fault::kBadRequest, words, [&] { read_track(file); })) << words;
  }
}

TEST_F(TrackFiles, StopAtTheLimit) {
  std::string points = "[1,2]";
  for (std::size_t i = 1; i < limits::kMaxTrackPoints; ++i) points += ",[1,2]";
  EXPECT_EQ(read_track(write("a.json", "{\"coordinates\":[" + points + "]}")).at(0).size(),
            limits::kMaxTrackPoints);
  const auto over = write("b.json", "{\"coordinates\":[" + points + ",[1,2]]}");
  EXPECT_TRUE(fails_with(Fault::kTooLarge, "simplify", [&] { read_track(over); }));
}

}  // namespace terrace::testing
