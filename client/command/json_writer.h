#ifndef PATHKEEPER_CLIENT_COMMAND_JSON_WRITER_H_
#define PATHKEEPER_CLIENT_COMMAND_JSON_WRITER_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "pathkeeper/client/command/output.h"

namespace pathkeeper::command {

// The shortest text that reads back as `value`: 4, 2.5, 0.3, 100000, 1e-7.
std::string FormatNumber(double value);

// Writes JSON as it is produced, so an answer of any size needs no memory. Each outermost object is
// one line. Control characters, C1 included, are escaped, so it is safe on a terminal.
class JsonWriter {
 public:
  explicit JsonWriter(Output& out) : out_(out) {}

  // `key` needs no escaping. It is left out inside an array.
  JsonWriter& BeginObject(std::string_view key = {}) { return Open(key, '{'); }
  JsonWriter& EndObject() { return Close('}'); }
  JsonWriter& BeginArray(std::string_view key) { return Open(key, '['); }
  JsonWriter& EndArray() { return Close(']'); }

  JsonWriter& Text(std::string_view key, std::string_view value);
  JsonWriter& Number(std::string_view key, double value);
  JsonWriter& Count(std::string_view key, uint64_t value);
  JsonWriter& Bool(std::string_view key, bool value) {
    return Literal(key, value ? "true" : "false");
  }
  JsonWriter& Null(std::string_view key) { return Literal(key, "null"); }

  template <typename Strings>
  JsonWriter& Texts(std::string_view key, const Strings& values) {
    BeginArray(key);
    for (const std::string& value : values) Text({}, value);
    return EndArray();
  }

 private:
  void Key(std::string_view key);
  JsonWriter& Literal(std::string_view key, std::string_view text);
  JsonWriter& Open(std::string_view key, char bracket);
  JsonWriter& Close(char bracket);

  Output& out_;
  int depth_ = 0;
  bool needs_comma_ = false;
};

}  // namespace pathkeeper::command

#endif  // PATHKEEPER_CLIENT_COMMAND_JSON_WRITER_H_
