// Measures heap use by replacing the global allocation functions.

#ifndef CORNERCUT_TESTS_BENCHMARKS_KERNELS_PEAK_MEMORY_H_
#define CORNERCUT_TESTS_BENCHMARKS_KERNELS_PEAK_MEMORY_H_

#include <functional>

namespace cornercut::core {

// The most bytes that `work` holds at once. It must run on one thread.
double PeakBytes(const std::function<void()>& work);

}  // namespace cornercut::core

#endif  // CORNERCUT_TESTS_BENCHMARKS_KERNELS_PEAK_MEMORY_H_
