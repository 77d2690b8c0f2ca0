#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <limits>
#include <random>
#include <string>

#include "gtest/gtest.h"

#include "pathkeeper/client/command/json_writer.h"
#include "pathkeeper/client/command/output.h"
#include "pathkeeper/client/command/table.h"

namespace pathkeeper::command {
namespace {

std::string Printed(const std::function<void(Output&)>& print) {
  FILE* file = std::tmpfile();
  Output out(fileno(file), "a file");
  print(out);
  EXPECT_TRUE(out.Finish().ok());
  std::string text;
  EXPECT_EQ(std::fseek(file, 0, SEEK_SET), 0);
  for (int c = std::fgetc(file); c != EOF; c = std::fgetc(file)) text += static_cast<char>(c);
  std::fclose(file);
  return text;
}

TEST(FormatNumberTest, IsShortestAndAvoidsExponentsForEverydayValues) {
  EXPECT_EQ(FormatNumber(4), "4");
  EXPECT_EQ(FormatNumber(0.3), "0.3");
  EXPECT_EQ(FormatNumber(-2.5), "-2.5");
  EXPECT_EQ(FormatNumber(-0.0), "0");
  EXPECT_EQ(FormatNumber(100000), "100000");
  EXPECT_EQ(FormatNumber(0.000001), "0.000001");
  EXPECT_EQ(FormatNumber(2.5e-7), "2.5e-7");
  EXPECT_EQ(FormatNumber(1e21), "1e+21");
}

TEST(FormatNumberTest, ReadsBackAsTheSameValueAtEveryMagnitude) {
  std::mt19937_64 random(1);
  for (int exponent = -1000; exponent <= 1000; ++exponent) {
    const double value = std::ldexp(std::uniform_real_distribution(-1.0, 1.0)(random), exponent);
    EXPECT_EQ(std::strtod(FormatNumber(value).c_str(), nullptr), value);
  }
}

TEST(JsonWriterTest, EscapesWhatCouldSteerATerminalAndEndsEachObjectWithALine) {
  const std::string text = Printed([](Output& out) {
    JsonWriter json(out);
    json.BeginObject().Text("a", "\"\\\n\x1b\x7f\u009bé").Text("b", "\xff").EndObject();
    json.BeginObject().BeginArray("c").Number({}, std::numeric_limits<double>::infinity());
    json.BeginObject().EndObject().EndArray().Bool("d", true).EndObject();
  });
  EXPECT_EQ(text, R"({"a":"\"\\\u000a\u001b\u007f\u009bé","b":"\\xff"})"
                  "\n"
                  R"({"c":[null,{}],"d":true})"
                  "\n");
}

TEST(TableTest, AlignsByDisplayWidthAndOmitsEmptyColumns) {
  const std::string text = Printed([](Output& out) {
    Table table(out, {{"NODE"}, {"UNUSED"}, {"COST", true}, {"NOTE"}});
    table.AddRow({"Zürich", "", "7", ""});
    table.AddRow({"東京", "", "12345", "\x1b[2J"});
    table.Finish();
  });
  EXPECT_EQ(text,
            "NODE     COST  NOTE\n"
            "Zürich      7\n"
            "東京    12345  \\x1b[2J\n");
}

TEST(TableTest, LongTableKeepsAColumnThatOnlyALateRowUses) {
  const std::string text = Printed([](Output& out) {
    Table table(out, {{"A"}, {"B"}});
    for (int i = 0; i < 5000; ++i) table.AddRow({"x", ""});
    table.AddRow({"y", "late"});
    table.Finish();
  });
  EXPECT_TRUE(text.starts_with("A  B\nx\n"));
  EXPECT_TRUE(text.ends_with("x\ny  late\n"));
}

}  // namespace
}  // namespace pathkeeper::command
