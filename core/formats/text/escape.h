#ifndef PATHKEEPER_CORE_FORMATS_TEXT_ESCAPE_H_
#define PATHKEEPER_CORE_FORMATS_TEXT_ESCAPE_H_

// Names as inert text in each format. Any bytes may go in; UTF-8 comes out.

#include <string>
#include <string_view>

namespace pathkeeper::formats {

// `text` with control characters, which only JSON can hold harmlessly, spelt out as \xNN.
std::string Spelt(std::string_view text);

// In quotes, and exact.
std::string JsonString(std::string_view text);

// For an element's text or an attribute's value. Exact if FitsXml(text).
std::string XmlText(std::string_view text);
bool FitsXml(std::string_view text);

// Quoted where needed, and never a formula. Exact if FitsCsv(text).
std::string CsvCell(std::string_view text);
bool FitsCsv(std::string_view text);

// In quotes, and shown as it is when Graphviz uses it as a label.
std::string DotString(std::string_view text);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_TEXT_ESCAPE_H_
