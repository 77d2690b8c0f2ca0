#ifndef PATHKEEPER_CORE_FORMATS_TEXT_ENCODING_H_
#define PATHKEEPER_CORE_FORMATS_TEXT_ENCODING_H_

// From the bytes of a file to UTF-8.

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/core/formats/text/byte_stream.h"

namespace pathkeeper::formats {

inline constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

// Converts `input` if it shows itself to be UTF-16 or UTF-32, or else if `encoding` is given.
// Other bytes pass unchecked. Fails if iconv does not know `encoding`.
absl::StatusOr<std::unique_ptr<ByteStream>> Decoded(std::unique_ptr<ByteStream> input,
                                                    const std::string& encoding);

// Makes `text`, which starts on line `first_line`, UTF-8 without a byte-order mark. Text that is
// not UTF-8 is read as its XML declaration says or, if that is plausible, as Windows-1252. Returns
// a notice of that guess, or nothing.
absl::StatusOr<std::string> EnsureUtf8(std::string& text, size_t first_line = 1);

// Requires a Unicode scalar value.
void AppendUtf8(char32_t code_point, std::string& text);

// Removes the first character from `text`, which must be UTF-8 and not empty.
char32_t TakeCodePoint(std::string_view& text);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_TEXT_ENCODING_H_
