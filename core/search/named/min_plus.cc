#include "pathkeeper/core/search/named/min_plus.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pathkeeper/core/search/named/min_plus.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pathkeeper::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <typename T>
using TileTag = hn::CappedTag<T, kTileSide / 4>;

template <typename T>
void CloseTile(T* tile, size_t pivots) {
  const TileTag<T> d;
  for (size_t k = 0; k < pivots; ++k) {
    for (T* row = tile; row < tile + kTileSide * kTileSide; row += kTileSide) {
      const auto to_pivot = hn::Set(d, row[k]);
      for (size_t j = 0; j < kTileSide; j += hn::Lanes(d)) {
        const auto offer = hn::Add(to_pivot, hn::Load(d, tile + k * kTileSide + j));
        hn::Store(hn::Min(hn::Load(d, row + j), offer), d, row + j);
      }
    }
  }
}

// Keeps two rows by four vectors of `c` in registers while the pivots go by. They have names of
// their own because scalable vectors cannot be put in an array.
template <typename T>
HWY_INLINE void RelaxBlock(T* c, const T* a, const T* b, size_t pivots) {
  const TileTag<T> d;
  const size_t n = hn::Lanes(d);
  T* const e = c + kTileSide;
  auto c0 = hn::Load(d, c), c1 = hn::Load(d, c + n);
  auto c2 = hn::Load(d, c + 2 * n), c3 = hn::Load(d, c + 3 * n);
  auto e0 = hn::Load(d, e), e1 = hn::Load(d, e + n);
  auto e2 = hn::Load(d, e + 2 * n), e3 = hn::Load(d, e + 3 * n);
  for (size_t k = 0; k < pivots; ++k, b += kTileSide) {
    const auto upper = hn::Set(d, a[k]), lower = hn::Set(d, a[kTileSide + k]);
    const auto relax = [&](auto& above, auto& below, const T* from_pivot) HWY_ATTR {
      const auto onward = hn::Load(d, from_pivot);
      above = hn::Min(above, hn::Add(upper, onward));
      below = hn::Min(below, hn::Add(lower, onward));
    };
    relax(c0, e0, b);
    relax(c1, e1, b + n);
    relax(c2, e2, b + 2 * n);
    relax(c3, e3, b + 3 * n);
  }
  const auto store = [&](const auto& above, const auto& below, size_t offset) HWY_ATTR {
    hn::Store(above, d, c + offset);
    hn::Store(below, d, e + offset);
  };
  store(c0, e0, 0);
  store(c1, e1, n);
  store(c2, e2, 2 * n);
  store(c3, e3, 3 * n);
}

template <typename T>
void RelaxTile(T* c, const T* a, const T* b, size_t pivots) {
  if (c == a && c == b) return CloseTile(c, pivots);
  for (size_t j = 0; j < kTileSide; j += 4 * hn::Lanes(TileTag<T>())) {
    for (size_t i = 0; i < kTileSide; i += 2) {
      RelaxBlock(c + i * kTileSide + j, a + i * kTileSide, b + j, pivots);
    }
  }
}

void RelaxNarrowTile(int32_t* c, const int32_t* a, const int32_t* b, size_t pivots) {
  RelaxTile(c, a, b, pivots);
}

void RelaxWideTile(int64_t* c, const int64_t* a, const int64_t* b, size_t pivots) {
  RelaxTile(c, a, b, pivots);
}

size_t VectorBytes() { return sizeof(int32_t) * hn::Lanes(TileTag<int32_t>()); }

}  // namespace pathkeeper::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pathkeeper {

HWY_EXPORT(RelaxNarrowTile);
HWY_EXPORT(RelaxWideTile);
HWY_EXPORT(VectorBytes);

void MinPlus(int32_t* c, const int32_t* a, const int32_t* b, size_t pivots) {
  HWY_DYNAMIC_DISPATCH(RelaxNarrowTile)(c, a, b, pivots);
}

void MinPlus(int64_t* c, const int64_t* a, const int64_t* b, size_t pivots) {
  HWY_DYNAMIC_DISPATCH(RelaxWideTile)(c, a, b, pivots);
}

size_t MinPlusVectorBytes() { return HWY_DYNAMIC_DISPATCH(VectorBytes)(); }

}  // namespace pathkeeper
#endif
