// Arrays that begin on a cache line, so that no vector straddles two.

#ifndef CORNERCUT_CORE_KERNELS_ALIGNED_VECTOR_H_
#define CORNERCUT_CORE_KERNELS_ALIGNED_VECTOR_H_

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <new>
#include <vector>

namespace cornercut::core {

// The doubles in the widest vector.
inline constexpr size_t kMaxLanes = 8;

constexpr size_t PadToLanes(size_t size) { return (size + kMaxLanes - 1) / kMaxLanes * kMaxLanes; }

// Filling a large table costs as much again in page faults, unless its pages are huge.
inline void AskForHugePages(void* data, size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  if (bytes >= 2 * kHugePage && std::align(kHugePage, kHugePage, data, bytes) != nullptr)
    madvise(data, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

template <typename T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{kMaxLanes * sizeof(double)};

  T* allocate(size_t size) {
    void* const data = ::operator new(size * sizeof(T), kAlignment);
    AskForHugePages(data, size * sizeof(T));
    return static_cast<T*>(data);
  }
  void deallocate(T* data, size_t /*size*/) { ::operator delete(data, kAlignment); }
  // Growing leaves the new entries unset, since most arrays are scratch.
  void construct(T* /*entry*/) {}
  bool operator==(const CacheLineAllocator&) const = default;
};

using AlignedVector = std::vector<double, CacheLineAllocator<double>>;

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_KERNELS_ALIGNED_VECTOR_H_
