#ifndef PATHKEEPER_CORE_SEARCH_NAMED_MIN_PLUS_H_
#define PATHKEEPER_CORE_SEARCH_NAMED_MIN_PLUS_H_

// The inner loops of Floyd's algorithm, in the widest vectors that the processor turns out to have.

#include <cstddef>
#include <cstdint>

namespace pathkeeper {

// A tile is a square of this side, row by row, and starts on a cache line.
inline constexpr size_t kTileSide = 64;

// c[i][j] = min(c[i][j], a[i][k] + b[k][j]) for each k below `pivots`. No sum may overflow.
//
// `c` may be `a` or `b` if the other is closed over the pivots already. If it is both, the pivots
// are taken one after another, which closes it.
void MinPlus(int32_t* c, const int32_t* a, const int32_t* b, size_t pivots);
void MinPlus(int64_t* c, const int64_t* a, const int64_t* b, size_t pivots);

// How many bytes those work on at a time.
size_t MinPlusVectorBytes();

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NAMED_MIN_PLUS_H_
