#include <random>

#include "made_files.hpp"

namespace terrace {

class TextGrids : public WithFiles {
 protected:
  void expect_clean(const std::string& name, const std::string& text) {
    SCOPED_TRACE(text);
    const Imported got({write(name, text)}, options);
    EXPECT_THAT(got.heights, heights_are({1.5, -2, kNan, 1004.25}));
    EXPECT_EQ(got.at({500'010.5, 4'000'000}), 1004.25);
  }

  const SourceOptions options{.crs = "EPSG:32633"};
  const std::string header =
      "ncols 2\nnrows 2\nxllcenter 500000.5\nyllcenter 4000000\ncellsize 10\nnodata_value -9999\n";
};

TEST_F(TextGrids, AsciiGridsReadAlikeHoweverSaved) {
  const std::string clean = header + "1.5 -2\n-9999 1004.25\n";
  const std::string windows =
      "NCOLS\t2\r\nNROWS\t2\r\nXLLCENTER\t500000,5\r\nYLLCENTER\t4,0E+06\r\nCELLSIZE\t10\r\n\r\n1,"
      "5\t-2\r\nnan\t1004,25\r\n\r\n\x1A";
  const std::string spreadsheet =
      "ncols;2\rnrows;2\rxllcenter;500000,5\ryllcenter;4000000\rcellsize;10\r;\r1,5;-2\rNA;1004,25";
  for (const std::string& text :
       {clean, windows, spreadsheet, "\xEF\xBB\xBF" + clean, testing::utf16(clean, false),
        testing::utf16(windows, true), "H\xF6hen 2020\n" + clean,
        header + "1.5,\xE2\x88\x92"
                 "2\n-9999, +1004.25\n",
        header + "# a comment\n1.5\t-2\n#N/A\t1004.25\n", header + "1.5\n-2 -9999.0\n1004.25"}) {
    expect_clean("a.ASC", text);
  }
}

TEST_F(TextGrids, FaultyAsciiGridsNameTheirFault) {
  for (const auto& [body, words] : {std::pair{"1 2\n3 four\n", "line 8 has 'four'"},
                                    {"1 2\n3\n", "3 values"},
                                    {"1 2\n3 4 5\n", "past the header's 2 x 2"},
                                    {"1.5 2\n1,200 4\n", "decimal mark"}}) {
    EXPECT_TRUE(refused({write("a.asc", header + body)}, words, options));
  }
  EXPECT_TRUE(refused({write("a.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\n1 2 3 4")},
                      "cellsize", options));
  EXPECT_TRUE(refused({write("a.asc", header + "ncols 500000000\nnrows 500000000\n1")}, "cut short",
                      options));
}

TEST_F(TextGrids, TakeTheirCrsFromAPrj) {
  const Path file = write("A.ASC", header + "1 2 3 4");
  EXPECT_TRUE(refused({file}, "--crs"));
  write("A.PRJ", "Projection UTM\r\nZone 33\r\nDatum WGS84\r\nUnits METERS\r\nParameters\r\n");
  EXPECT_EQ(Imported({file}).mosaic.geometry().crs, "EPSG:32633");
  EXPECT_EQ(Imported({pack("A.ASC.gz", {{"", file}})}).mosaic.geometry().crs, "EPSG:32633");
}

TEST_F(TextGrids, XyzReadsAlikeInAnyOrderAndSpelling) {
  const std::string clean = "500000.5 4000010 1.5\n500010.5 4000010 -2\n500010.5 4000000 1004.25\n";
  const std::string titled_and_repeated = "Survey of 3 May 2020\n\nX Y Z\n" + clean + clean;
  const std::string german =
      "\xEF\xBB\xBFRechts;Hoch;H\xC3\xB6he\r\n500010,5;4000000;1004,25\r\n;;\r\n"
      "500000,5;4000010;1,5\r\n500010,5;4000010;-2\r\n";
  const std::string named =
      "id,\"Northing\",Easting,Elevation (m)\n1,4000000,500000.5,\n2,4000010,500010.5,-2\n"
      "3,4000010,500000.5,1.5\n4,4000000,500010.5,1004.25";
  for (const std::string& text : std::vector<std::string>{
           clean, testing::utf16(clean, false), titled_and_repeated, german, named,
           "500010.5, 4000000, 1004.25\n500010.5, 4000010, -2\n500000.5, 4000010, 1.5\n",
           "500010,5\t4000000\t1004,25\n500010,5\t4000010\t-2\n500000,5\t4000010\t1,5\n"}) {
    expect_clean("a.xyz", text);
  }
}

TEST_F(TextGrids, XyzTakesItsUnitFromItsHeader) {
  EXPECT_EQ(
      Imported({write("a.csv", "x,y,z [ft]\n500000,4000000,10\n500010,4000000,20\n")}, options)
          .at(0, 0),
      3.048);
}

TEST_F(TextGrids, MarksThatCouldGroupThousandsAreWarnedOf) {
  const auto warnings = [&](const std::string& text) {
    return Imported({write("a.txt", text)}, options).report.warnings;
  };
  for (const std::string& text : std::vector<std::string>{
           header + "998 1,002\n999 1,010\n", "x;y;z\n100.000;200.000;1.200\n100.010;200.000;998\n",
           "500000,4000000,\"1,200\"\n500010,4000000,998\n"}) {
    EXPECT_THAT(warnings(text), Contains(HasSubstr("without grouping"))) << text;
  }
  for (const std::string& text : std::vector<std::string>{
           header + "1.998 1.002\n2.999 1.010\n", header + "0,998 1,002\n1,999 1,010\n",
           header + "187,250 1,002\n1 2\n", header + "1,25 1,002\n1 2\n",
           "500000 4000000 1.200\n500010 4000000 1.201\n"}) {
    EXPECT_THAT(warnings(text), ::testing::IsEmpty()) << text;
  }
}

TEST_F(TextGrids, AColumnOfDepthsIsWarnedOfUntilItsDirectionIsGiven) {
  const Path file = write("a.csv", "x,y,Depth\n500000,4000000,10\n500010,4000000,20\n");
  EXPECT_THAT(Imported({file}, options).report.warnings, Contains(HasSubstr("+5715")));
  const Imported told({file}, {.crs = "EPSG:32633+5715"});
  EXPECT_THAT(told.heights, heights_are({-10, -20}));
  EXPECT_THAT(told.report.warnings, ::testing::IsEmpty());
}

TEST_F(TextGrids, XyzWithRoundedDegreesKeepsItsGrid) {
  std::string text;
  for (int i = 0; i < 1200; ++i) {
    for (const char* rest : {" 47 5\n", " 47.000833 6\n"})
      text += std::to_string(8 + i / 1200.0) + rest;
  }
  const Imported got({write("a.xyz", text)}, {.crs = "EPSG:4326"});
  EXPECT_EQ(got.extent, (Window{0, 0, 1200, 2}));
  EXPECT_EQ(std::ranges::count(got.heights, 6), 1200);
}

TEST_F(TextGrids, FaultyXyzNamesItsFault) {
  std::mt19937 random(1);
  std::string scattered;
  for (int i = 0; i < 500; ++i)
    scattered +=
        std::to_string(500'000 + random() % 400) + " " + std::to_string(random() % 400) + " 1\n";
  for (const auto& [text, words] : std::vector<std::pair<std::string, std::string>>{
           {scattered, "scattered points"},
           {"0 0 1\n1 0 1\n2.5 0 1\n", "scattered points"},
           {"0 0 1\n1 0 2\n1 0 3\n", "heights"},
           {"x,y,z\nn/a,0,1\n1,0,2\n2,0,3\n", "line 2"},
           {"x,y,z\n#DIV/0!,0,1\n1,0,2\n2,0,3\n", "line 2"},
           {"0;0;1\n# a comment\n1;0;2\n#REF!;0;3\n", "line 4 has '#REF!'"},
           {"0 0 1\n1 0\n", "line 2"},
           {"1 0 0 1\n2 1 0 1\n", "4 columns"},
           {"x,y,z\n", "no row"}}) {
    EXPECT_TRUE(refused({write("a.xyz", text)}, words, options)) << text;
  }
}

}  // namespace terrace
