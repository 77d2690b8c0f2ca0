// The only file that includes nlohmann-json, which is slow to compile.

#include <cstdint>
#include <iterator>
#include <utility>

#include "nlohmann/json.hpp"

#include "pathkeeper/core/formats/read/element.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

// An iterator over text that leaves its place where the handler can see it, since the library
// tells a handler no positions.
struct TracedIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  reference operator*() const { return *place; }
  TracedIterator& operator++() {
    *trace = place++;
    return *this;
  }
  bool operator==(const TracedIterator& other) const { return place == other.place; }

  const char* place;
  const char** trace;
};

// The methods that the library calls have the names that it requires.
class JsonHandler {
 public:
  JsonHandler(std::string_view text, const TreeOptions& options)
      : text_(text), last_read_(text.data()), lines_(text, options.first_line), tree_(options) {}

  absl::StatusOr<Element> Parse() {
    const char* const begin = text_.data();
    nlohmann::json::sax_parse(TracedIterator{begin, &last_read_},
                              TracedIterator{begin + text_.size(), &last_read_}, this,
                              nlohmann::json::input_format_t::json, /*strict=*/true,
                              /*ignore_comments=*/true);
    if (!status_.ok()) return status_;
    return tree_.TakeRoot();
  }

  bool null() { return Scalar(Element::Kind::kNull, ""); }
  bool boolean(bool value) { return Scalar(Element::Kind::kBoolean, value ? "true" : "false"); }
  bool number_integer(int64_t value) { return Number(std::to_string(value)); }
  bool number_unsigned(uint64_t value) { return Number(std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& digits) { return Number(digits); }
  bool string(std::string& value) { return Scalar(Element::Kind::kString, value); }
  bool binary(nlohmann::json::binary_t& /*value*/) { return null(); }
  bool start_object(size_t /*size*/) { return Check(tree_.Open(Start(Element::Kind::kObject))); }
  bool start_array(size_t /*size*/) { return Check(tree_.Open(Start(Element::Kind::kArray))); }
  bool end_object() { return Check(tree_.Close(offset())); }
  bool end_array() { return end_object(); }
  bool key(std::string& name) {
    key_ = name;
    return true;
  }

  bool parse_error(size_t position, const std::string& /*token*/, const std::exception& error) {
    // The library's message is "[its id] where: context - cause; last read: ...".
    std::string_view cause = error.what();
    const size_t dash = cause.find(" - ");
    cause.remove_prefix(dash != std::string_view::npos ? dash + 3 : cause.find("] ") + 2);
    cause = cause.substr(0, cause.find("; last read"));
    const size_t line = lines_.LineAt(offset());
    if (position > text_.size()) {
      return Check(Malformed(line, "the JSON stops early; it is truncated or lacks a bracket"));
    }
    size_t begin = offset() < 24 ? 0 : offset() - 24;
    while (begin > 0 && (text_[begin] & 0xC0) == 0x80) --begin;
    std::string_view before = text_.substr(begin, offset() + 1 - begin);
    before.remove_prefix(before.substr(0, before.size() - 1).find_last_of("\r\n") + 1);
    return Check(Malformed(line, "malformed JSON at the end of ", Quote(before), ": ",
                           Printable(cause.substr(0, 120))));
  }

 private:
  size_t offset() const { return static_cast<size_t>(last_read_ - text_.data()); }

  Element Start(Element::Kind kind) {
    return {.kind = kind, .line = lines_.LineAt(offset()), .key = std::exchange(key_, {})};
  }

  bool Number(std::string digits) { return Scalar(Element::Kind::kNumber, std::move(digits)); }

  bool Scalar(Element::Kind kind, std::string text) {
    Element element = Start(kind);
    element.text = std::move(text);
    return Check(tree_.Add(std::move(element), offset()));
  }

  bool Check(absl::Status status) {
    status_ = std::move(status);
    return status_.ok();
  }

  std::string_view text_;
  const char* last_read_;
  LineCounter lines_;
  TreeBuilder tree_;
  std::string key_;
  absl::Status status_;
};

}  // namespace

absl::StatusOr<Element> ParseJson(std::string_view text, const TreeOptions& options) {
  return JsonHandler(text, options).Parse();
}

}  // namespace pathkeeper::formats
