#include "pathkeeper/core/base/spelling.h"

#include "gtest/gtest.h"

#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

TEST(Spelling, DropsCaseWidthAccentsAndSpaces) {
  for (const char* name : {"São Paulo", "Sa\u0303o\u00A0Paulo", "SÃO\u200BPAULO", "ＳａｏPaulo"}) {
    EXPECT_EQ(PlainSpelling(name), "saopaulo") << name;
  }
  EXPECT_EQ(PlainSpelling("PLZEŇ\u200E\x1A"), "plzen");
  EXPECT_EQ(PlainSpelling("Тверь×東京"), "тверь×東京");
  EXPECT_NE(PlainSpelling("दिल"), PlainSpelling("दाल"));
  EXPECT_EQ(PlainSpelling("Not UTF-8\xC3"), "notutf-8\xC3");
}

TEST(Spelling, ANameTypedInAnotherFormIsANearMiss) {
  for (const char* typed : {"Zu\u0308rich", "Zurich", "ＺＵＲＩＣＨ", "Zu\u0308rihc"}) {
    NearMiss near_miss(typed);
    for (const char* name : {"Munich", "Zürich", "Zug"}) near_miss.Consider(name);
    EXPECT_EQ(near_miss.Hint(), "; did you mean 'Zürich'?") << typed;
  }
}

}  // namespace
}  // namespace pathkeeper
