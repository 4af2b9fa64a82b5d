#include "tests/benchmarks/kernels/peak_memory.h"

#include <malloc.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <new>

namespace {

bool counting_bytes = false;
int64_t held_bytes = 0;
int64_t peak_bytes = 0;

void* CountAllocation(void* block) {
  if (block == nullptr) throw std::bad_alloc();
  if (counting_bytes) {
    held_bytes += static_cast<int64_t>(malloc_usable_size(block));
    peak_bytes = std::max(peak_bytes, held_bytes);
  }
  return block;
}

// Not inlined, or the compiler sees free() paired with operator new and warns.
[[gnu::noinline]] void CountRelease(void* block) {
  if (counting_bytes) held_bytes -= static_cast<int64_t>(malloc_usable_size(block));
  std::free(block);
}

}  // namespace

void* operator new(size_t size) { return CountAllocation(std::malloc(size)); }
void* operator new(size_t size, std::align_val_t alignment) {
  return CountAllocation(memalign(static_cast<size_t>(alignment), size));
}
void operator delete(void* block) noexcept { CountRelease(block); }
void operator delete(void* block, size_t /*size*/) noexcept { CountRelease(block); }
void operator delete(void* block, std::align_val_t /*alignment*/) noexcept { CountRelease(block); }

namespace cornercut::core {

double PeakBytes(const std::function<void()>& work) {
  held_bytes = peak_bytes = 0;
  counting_bytes = true;
  work();
  counting_bytes = false;
  return static_cast<double>(peak_bytes);
}

}  // namespace cornercut::core
