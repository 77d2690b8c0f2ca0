#include "pathkeeper/core/formats/read/changes/read_changes.h"

#include <unistd.h>

#include "absl/strings/str_replace.h"

#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

std::vector<ChangeLine> ChangeLines(std::string_view bytes, const ReadOptions& options = {}) {
  absl::StatusOr<ChangeReader> reader = ChangeReader::FromBytes(bytes, options);
  EXPECT_OK(reader);
  std::vector<ChangeLine> lines;
  while (std::optional<ChangeLine> next = reader->Next()) lines.push_back(*std::move(next));
  return lines;
}

std::vector<Batch> Batches(std::string_view bytes, const ReadOptions& options = {}) {
  std::vector<Batch> batches;
  for (const ChangeLine& line : ChangeLines(bytes, options)) {
    EXPECT_OK(line.batch) << bytes;
    batches.push_back(line.batch.value_or(Batch()));
  }
  return batches;
}

TEST(ChangeReader, ReadsEveryJsonForm) {
  const std::vector<Batch> expected = {
      {{PatchLink{.link = {"l0"}, .cost = 4, .reverse_cost = 5, .tags = {{"a"}}}}},
      {{PatchLink{.link = {"", "a", "b"}, .up = false}, PatchNode{.node = "a", .drained = true}}},
      {{PutNode{{.id = "c"}}, RemoveNode{"a"}}, 7},
      {{PutLink{{.source = "b", .target = "c", .directed = true}}}},
      {{RemoveLink{{"", "b", "c"}}}},
  };
  const std::string file = SeedFile("changes/all.jsonl");
  for (const std::string& bytes :
       {file, Gzip(file), Recode(file, "UTF-16"), "\uFEFF# note\n\n" + file}) {
    EXPECT_TRUE(Batches(bytes) == expected);
  }
  EXPECT_TRUE(Batches(R"({"remove_link":"l0"})") == std::vector<Batch>{{{RemoveLink{{"l0"}}}}});
}

TEST(ChangeReader, AChangeInACommentIsNotApplied) {
  const std::vector<Batch> expected = {{{PatchLink{.link = {"l0"}, .cost = 4}}}};
  const std::string change = R"({"link":"l0","cost":4})";
  for (const char* form :
       {"/*\n@\n*/\n@", "@ /* was\n@\n*/\n", "/* one line */\n@", "[ /* ] */\n@]"}) {
    EXPECT_TRUE(Batches(absl::StrReplaceAll(form, {{"@", change}})) == expected) << form;
  }
}

TEST(ChangeReader, RowsBelongToTheHeaderAboveThem) {
  const std::vector<Batch> expected = {{{PatchLink{.link = {"l0"}, .cost = 4}}},
                                       {{PatchLink{.link = {"l1"}, .delay = 7}}}};
  EXPECT_TRUE(Batches("link,cost\nl0,4\n\nlink,delay\nl1,7\n") == expected);
  const Batch drain = {{PatchNode{.node = "b", .drained = true}}};
  EXPECT_TRUE(Batches("node,label\nnode,drained\nb,true\n") == std::vector{drain});
  EXPECT_EQ(ChangeLines("link,cost\nlink,bandwith\nl1,5000\n").size(), 1U);
  EXPECT_EQ(Batches("from,to,cost\nnode1,node2,4\n").size(), 1U);
  EXPECT_EQ(ChangeLines("link,cost\nlink,delay,colour\nl1,7\n").size(), 1U);
}

TEST(ChangeReader, AFaultInADeclaredEncodingNamesItsLine) {
  EXPECT_THAT(ChangeLines("\n<?xml encoding='none'?>\xF3").at(0).batch,
              Fails(kMalformed, "line 2: unknown encoding 'none'"));
}

TEST(ChangeReader, TellsWhatItAssumes) {
  for (const auto& [bytes, notice] : {std::pair("link,bw\nl0,100\n", "'bw' has no unit"),
                                      {"link\tcost\nl0\t1.270\n", "read as a fraction"},
                                      {"link,cost\n#3,5\nl0,4\n", "line 2 is skipped"}}) {
    EXPECT_THAT(ChangeLines(bytes).at(0).notice, ::testing::HasSubstr(notice));
  }
  absl::StatusOr<ChangeReader> reader = ChangeReader::FromBytes("link,cost\n#3,5\n");
  ASSERT_OK(reader);
  EXPECT_FALSE(reader->Next());
  EXPECT_THAT(reader->last_notice(), ::testing::HasSubstr("line 2 is skipped"));
}

TEST(ChangeReader, ReadsCsvAsPeopleSaveIt) {
  const std::vector<Batch> expected = {
      {{PatchLink{.link = {"l0"}, .cost = 2.5, .delay = 0.04, .tags = {{"a", "b"}}}}},
      {{PatchNode{.node = "a", .up = false}}}};
  EXPECT_TRUE(Batches(SeedFile("changes/table.csv")) == expected);
  EXPECT_EQ(ChangeLines(SeedFile("changes/table.csv")).at(1).line, 5U);

  const std::vector<Batch> one = {{{PatchLink{.link = {"", "Zürich", "b"}, .cost = 3}}}};
  const std::string legacy = Recode("Weight\tTo\tFrom\r\n3\tb\tZürich\r\n", "WINDOWS-1252");
  EXPECT_TRUE(Batches(legacy) == one);
  EXPECT_THAT(ChangeLines(legacy).at(0).notice, ::testing::HasSubstr("Windows-1252"));
  EXPECT_TRUE(Batches("Zürich,b,x,3\n", {.columns = "from,to,-,cost"}) == one);
  EXPECT_TRUE(Batches("de,à,coût\nZürich,b,3\n", {.columns = "from,to,cost", .header = true}) ==
              one);
}

TEST(ChangeReader, AMalformedLineIsNamedAndReadingGoesOn) {
  const std::pair<const char*, const char*> kCases[] = {
      {R"({"link":"l0","cots":4})",
       "unknown key 'cots' in a change to a link; did you mean 'cost'?"},
      {R"({"put_link":{"source":"a","target":"b","colour":1}})", "unknown key 'colour'"},
      {R"({"remove_node":"a","up":true})", "unknown key 'up'"},
      {R"({"changes":[],"expected_revison":1})", "unknown key 'expected_revison'"},
      {R"({"changes":[],"expected_revision":-1})", "'expected_revision' must be a whole number"},
      {R"({"link":"l0","cost":1,"cost":2})", "'cost' is given twice"},
      {R"({"link":"l0","cost":null})", "'cost' must be a finite number"},
      {R"({"link":"l0","up":"no"})", "'up' must be true or false"},
      {R"({"link":"l0"})", "the change sets nothing"},
      {R"({"source":"a","cost":1})", "name the link either"},
      {R"([{"link":"l0","cost":1},{"cost":2}])", "change 2: a change needs"},
      {R"({"link":"l0","cost":)", "the JSON stops early"},
      {R"({"link":"l0",)", "the JSON stops early"},
      {"nonsense", "'nonsense' is not JSON"},
  };
  for (const auto& [bad, message] : kCases) {
    const std::vector<ChangeLine> lines =
        ChangeLines("\n" + std::string(bad) + "\n{\"remove_node\":\"a\"}\n");
    ASSERT_EQ(lines.size(), 2U) << bad;
    EXPECT_THAT(lines[0].batch, Fails(kMalformed, "line 2: " + std::string(message)));
    EXPECT_OK(lines[1].batch);
    EXPECT_EQ(lines[1].line, 3U);
  }
}

TEST(ChangeReader, AnArrayOverSeveralLinesIsOneBatchOrNone) {
  const std::string open = "[\n{\"remove_node\":\"]\"},\n{\"remove_node\":\"b\"}\n";
  EXPECT_TRUE(Batches(open + "]\n") == (std::vector<Batch>{{{RemoveNode{"]"}, RemoveNode{"b"}}}}));
  const std::vector<ChangeLine> cut = ChangeLines(open);
  ASSERT_EQ(cut.size(), 1U);
  EXPECT_THAT(cut[0].batch, Fails(kMalformed, "truncated"));
}

TEST(ChangeReader, TextThatCannotBeDecodedFailsItsWholeBatch) {
  for (const char* bytes : {"[{\"remove_node\":\"\x81\"},\n{\"remove_node\":\"b\"}\n]\n",
                            "link,cost\n\x81,1\n", "Title\nlink,cost,\x81\nl0,1,\n"}) {
    const std::vector<ChangeLine> lines = ChangeLines(bytes);
    ASSERT_EQ(lines.size(), 1U);
    EXPECT_THAT(lines[0].batch, Fails(kMalformed, "--encoding"));
  }
}

TEST(ChangeReader, AnErrorThatSpoilsTheRestIsTheLast) {
  for (const char* bytes : {"link,cost,colour\nl0,1,red\n", "l0,4\nl1,5\n"}) {
    const std::vector<ChangeLine> lines = ChangeLines(bytes);
    ASSERT_EQ(lines.size(), 1U);
    EXPECT_THAT(lines[0].batch, Fails(kMalformed, "--columns"));
  }
  const std::vector<ChangeLine> lines =
      ChangeLines("[]\n[      ]\n[]\n", {.limits = {.max_batch_bytes = 4}});
  ASSERT_EQ(lines.size(), 2U);
  EXPECT_THAT(lines[1].batch, Fails(kOverLimit, "line 2: "));
}

TEST(ChangeReader, LinesAndCharactersMaySpanReads) {
  std::string file;
  for (int i = 0; i < 6000; ++i) file += "{\"remove_node\":\"🙂" + std::to_string(i) + "\"}\r\n";
  for (const std::string& bytes : {file, Gzip(Recode(file, "UTF-16"))}) {
    const std::vector<ChangeLine> lines = ChangeLines(bytes);
    ASSERT_EQ(lines.size(), 6000U);
    for (size_t i = 0; i < lines.size(); ++i) {
      ASSERT_EQ(lines[i].line, i + 1);
      ASSERT_TRUE(lines[i].batch.value_or(Batch()) ==
                  Batch{{RemoveNode{"🙂" + std::to_string(i)}}});
    }
  }
}

// A reader that waited for more than a line would hang here.
TEST(ChangeReader, HandsOverEachLineOfAPipeAsItArrives) {
  const std::vector<std::string> kFeeds[] = {
      {"[]\n", "[]\r", "\n[]\n"},
      {"link,cost\nl0,1\n", "l0,2\n"},
      {Gzip("[]\n"), Gzip("[]\n")},
      {Recode("[]\n", "UTF-16LE"), Recode("[]\n", "UTF-16LE")}};
  for (const std::vector<std::string>& feed : kFeeds) {
    int ends[2];
    ASSERT_EQ(pipe(ends), 0);
    ASSERT_OK_AND_ASSIGN(ChangeReader reader,
                         ChangeReader::Open("/dev/fd/" + std::to_string(ends[0])));
    for (const std::string& piece : feed) {
      ASSERT_EQ(write(ends[1], piece.data(), piece.size()), std::ssize(piece));
      const std::optional<ChangeLine> next = reader.Next();
      ASSERT_TRUE(next.has_value());
      EXPECT_OK(next->batch);
    }
    close(ends[1]);
    EXPECT_FALSE(reader.Next().has_value());
    close(ends[0]);
  }
}

}  // namespace
}  // namespace pathkeeper
