#ifndef PATHKEEPER_CORE_FORMATS_READ_RECORD_READER_H_
#define PATHKEEPER_CORE_FORMATS_READ_RECORD_READER_H_

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "absl/status/status.h"

#include "pathkeeper/core/formats/read/field_names.h"
#include "pathkeeper/core/formats/text/values.h"
#include "pathkeeper/core/model/model.h"

namespace pathkeeper::formats {

// One thing that a file says about a node or link. An empty scalar counts as absent.
struct Attribute {
  enum class Shape { kScalar, kListItem, kNested };

  std::string_view name;
  std::string_view value;
  Shape shape = Shape::kScalar;
};

// What ReadLink found besides the link's own fields. Views are of the attributes.
struct LinkRecord {
  std::string_view source;
  std::string_view target;
  std::string_view cost_name;  // Of the attribute that gave the cost, or empty.
  int cost_rank = 0;
  bool direction_stated = false;
  bool id_may_repeat = false;  // It may be no id at all.
};

// Turns the attributes of a file's nodes and links, whatever its format, into fields.
class RecordReader {
 public:
  // `cost` is ReadOptions::cost. Notices are added to `notices`.
  RecordReader(std::string_view cost, std::vector<std::string>& notices);

  const NumberReader& numbers() const { return numbers_; }
  void set_numbers(const NumberReader& numbers) { numbers_ = numbers; }

  // For formats whose attributes are anyone's to define: an optional field that cannot be read is
  // then left out with a notice, and so is the second of two with one name.
  void set_lenient() { lenient_ = true; }

  // Both require a default node or link. The link's ends are left to `record`.
  absl::Status ReadNode(size_t line, std::span<const Attribute> attributes, Node& node);
  absl::Status ReadLink(size_t line, std::span<const Attribute> attributes, Link& link,
                        LinkRecord& record);

  // The first few names of the attributes met, or only of those never read, in quotes.
  std::string LinkAttributeNames(bool only_unread) const { return Names(links_, only_unread); }
  std::string UnreadNodeAttributeNames() const { return Names(nodes_, true); }

 private:
  struct Known {
    Meaning meaning;
    size_t order = 0;
    bool is_cost = false;
    bool read = false;
    bool noticed = false;
    bool repeated = false;
  };
  struct Choice {
    const Attribute* attribute = nullptr;
    Known* known = nullptr;
  };
  using Vocabulary = absl::node_hash_map<std::string, Known>;

  Known& Know(Vocabulary& vocabulary, std::string_view name);
  absl::Status Choose(Vocabulary& vocabulary, std::span<const Attribute> attributes);
  absl::Status Offer(Field field, Choice choice);
  const Choice& chosen(Field field) const { return chosen_[static_cast<size_t>(field)]; }

  // Reads one field of the table into a node or link.
  template <typename F>
  absl::Status ReadField(std::span<const Attribute> attributes, typename F::Item& item);

  // Each leaves `value` as it is if the field is absent.
  absl::Status Text(Field field, std::string_view& value);
  template <typename Number>
  absl::Status Quantity(Field field, Number& value);
  template <typename Truth>
  absl::Status Flag(Field field, Truth& value);
  absl::Status List(Field field, std::span<const Attribute> attributes,
                    std::vector<std::string>& value);

  // Returns `problem` as an error, or makes a notice of it.
  absl::Status Unreadable(Field field, const absl::Status& problem);

  static std::string Names(const Vocabulary& vocabulary, bool only_unread);

  std::string cost_;  // Folded.
  bool computed_cost_;
  std::vector<std::string>& notices_;
  NumberReader numbers_;
  bool lenient_ = false;
  Vocabulary nodes_;
  Vocabulary links_;
  size_t line_ = 0;
  std::array<Choice, kFieldValues> chosen_;
};

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_RECORD_READER_H_
