#ifndef PATHKEEPER_CORE_GRAPH_SPELLING_H_
#define PATHKEEPER_CORE_GRAPH_SPELLING_H_

// Names that look alike to a reader, though their bytes differ.

#include <string>
#include <string_view>

namespace pathkeeper {

// `text` with the full-width letters, digits and punctuation of East Asian keyboards as ASCII.
std::string Narrowed(std::string_view text);

// Narrowed(name) in lower case, and without Latin accents, whether composed or not, or spaces.
std::string PlainSpelling(std::string_view name);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_GRAPH_SPELLING_H_
