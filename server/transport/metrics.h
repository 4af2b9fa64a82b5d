// What the server counts, for Prometheus. No label holds text from a request.

#ifndef CORNERCUT_SERVER_TRANSPORT_METRICS_H_
#define CORNERCUT_SERVER_TRANSPORT_METRICS_H_

#include <prometheus/collectable.h>
#include <prometheus/counter.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <array>
#include <vector>

#include "absl/status/status.h"
#include "cornercut/v1/bound.pb.h"
#include "cornercut/v1/separate.pb.h"
#include "server/engine/engine.h"
#include "server/transport/pool.h"

namespace cornercut::server {

enum class Method { kSeparate, kSeparateStream, kRegisterFunction, kBound, kRegisterModel, kJudge };
inline constexpr std::array kMethodNames = {"Separate", "SeparateStream", "RegisterFunction",
                                            "Bound",    "RegisterModel",  "Judge"};

// Safe to call from any number of threads.
class Metrics final : public prometheus::Collectable {
 public:
  // The references must outlive this.
  Metrics(const Engine& engine, const Pool& pool, const Pool& bound_pool);

  void CountRequest(Method method, absl::StatusCode code);
  void ObserveQueueTime(Method method, double seconds);
  void CountSeparation(const v1::SeparateResponse& response);
  void CountSlice(const v1::BoundResponse& response);

  std::vector<prometheus::MetricFamily> Collect() const override;

 private:
  static constexpr int kStatusCodes = 17;

  const Engine& engine_;
  const Pool& pool_;
  const Pool& bound_pool_;
  prometheus::Registry registry_;
  // Looked up once, as a lookup by label takes a lock and allocates.
  std::array<std::array<prometheus::Counter*, kStatusCodes>, kMethodNames.size()> requests_;
  std::vector<prometheus::Counter*> cuts_;
  std::vector<prometheus::Counter*> rejections_;
  prometheus::Counter* rays_;
  prometheus::Histogram* queue_seconds_;
  prometheus::Histogram* compute_seconds_;
  std::vector<prometheus::Counter*> slices_;
  std::vector<prometheus::Counter*> bound_nodes_;
  prometheus::Counter* solutions_;
  prometheus::Histogram* bound_queue_seconds_;
  prometheus::Histogram* bound_compute_seconds_;
};

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_METRICS_H_
