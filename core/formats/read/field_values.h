#ifndef PATHKEEPER_CORE_FORMATS_READ_FIELD_VALUES_H_
#define PATHKEEPER_CORE_FORMATS_READ_FIELD_VALUES_H_

// The values of fields, from text. An error is a clause that starts with the text in quotes.

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/formats/read/field_names.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {

// A number. One that has a FieldUnit may end in any unit, and comes out in ours.
absl::StatusOr<double> ReadQuantity(const Meaning& meaning, std::string_view text,
                                    NumberReader& numbers);

// A notice, if `text` was read as a quantity in a unit that its writer may not have meant.
std::string DoubtAboutUnit(const Meaning& meaning, std::string_view text);

// `text` without the unit at its end.
std::string_view WithoutUnit(std::string_view text);

// A truth value, or a word such as "down" or "one-way" that suits the field.
absl::StatusOr<bool> ReadFlag(const Meaning& meaning, std::string_view text);

// Names between spaces, commas, semicolons or bars, or a JSON array of any names.
absl::StatusOr<std::vector<std::string>> ReadList(std::string_view text);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_FIELD_VALUES_H_
