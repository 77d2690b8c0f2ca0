#ifndef PATHKEEPER_CORE_FORMATS_READ_CHANGES_CHANGE_FORMS_H_
#define PATHKEEPER_CORE_FORMATS_READ_CHANGES_CHANGE_FORMS_H_

// The changes of an update file. Unlike a graph file's, their keys are ours alone, so one that is
// not known is an error. Errors do not name the line.

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/formats/read/element.h"
#include "pathkeeper/core/formats/read/field_names.h"
#include "pathkeeper/core/formats/text/values.h"
#include "pathkeeper/core/model/fields.h"
#include "pathkeeper/core/model/model.h"

namespace pathkeeper::formats {

// The order in which a change's keys are read, and listed in errors.
template <typename Item>
inline constexpr auto kChangeKeyOrder = FieldOrder<Item>();
template <>
inline constexpr auto kChangeKeyOrder<Node> =
    FieldOrder<Node>({"up", "drained", "transit_cost", "pseudonode"});

// One change, an array of them, or an object with "changes".
absl::StatusOr<Batch> BatchFromJson(const Element& json);

// Turns the rows of a CSV update file into the objects that JSON would have for them.
class ChangeColumns {
 public:
  // Whether a row is a header that says what its changes apply to.
  static bool IsHeader(std::span<const std::string_view> names);

  static absl::StatusOr<ChangeColumns> Create(std::span<const std::string_view> names,
                                              const NumberReader& numbers);

  size_t size() const { return columns_.size(); }
  bool reads_last() const { return !columns_.back().key.empty(); }

  // Requires a cell for each column.
  absl::StatusOr<Batch> Read(std::span<const std::string_view> cells);

  // What was assumed about the rows since the last call, or nothing. Each thing is told once.
  std::string TakeNotice();

 private:
  struct Column {
    std::string_view key;  // Empty if the column is not read.
    Meaning meaning;
  };

  static Column Classify(std::string_view name);
  absl::StatusOr<Element> ReadCell(const Column& column, std::string_view cell);

  std::vector<Column> columns_;
  NumberReader numbers_;
  std::string unit_doubt_;
  bool unit_noticed_ = false;
  bool mark_noticed_ = false;
};

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_CHANGES_CHANGE_FORMS_H_
