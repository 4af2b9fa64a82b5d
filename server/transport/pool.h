// The threads that compute, and the bounded queue before them.
//
// What a job will cost cannot be told from its size, so fairness rests on time:
// `threads` jobs run at once, but one that has outlived its slice stops counting,
// and a spare thread takes the next job. The operating system then shares the
// cores between them. Large jobs also wait in a lane of their own, and can take
// neither the spare threads nor the whole queue.

#ifndef CORNERCUT_SERVER_TRANSPORT_POOL_H_
#define CORNERCUT_SERVER_TRANSPORT_POOL_H_

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "core/base/control.h"

namespace cornercut::server {

struct PoolOptions {
  // At least 1. There are as many spare threads again, and at least two.
  int threads = 1;
  // Of the jobs that wait. A job that can start at once is never refused.
  int64_t max_queue_requests = 1024;
  int64_t max_queue_bytes = int64_t{512} << 20;
  // A job of this size or more is large. With 0 all are, so no more than `threads` run at
  // once, and the spare threads only make up for those that a job has borrowed.
  int64_t large_bytes = int64_t{1} << 20;
  core::Clock::duration slice = std::chrono::milliseconds(20);
  // Jobs that have waited this long get every other turn, whatever they have had.
  core::Clock::duration patience = std::chrono::seconds(3);
};

struct PoolStatistics {
  int64_t queued_requests = 0;
  int64_t queued_bytes = 0;
  int64_t busy_threads = 0;
};

// Safe to call from any number of threads.
class Pool final : public core::Executor {
 public:
  explicit Pool(const PoolOptions& options);
  // Runs the jobs that are still queued.
  ~Pool() override;

  // Returns false, and drops `work`, if the queue is full. `work` must not throw.
  // `served` is what its sender has had before: those who have had least go first.
  [[nodiscard]] bool Submit(int64_t bytes, std::function<void()> work, double served = 0);

  int concurrency() const override { return options_.threads; }
  // Lends only threads that no queued job wants. If `work` throws on any thread,
  // this throws once all have returned.
  void Run(int helpers, absl::FunctionRef<void()> work) override;

  PoolStatistics statistics() const;

 private:
  struct Job {
    std::function<void()> work;
    int64_t bytes = 0;
    double served = 0;
    core::Clock::time_point arrival = {};
  };
  struct Loan;
  struct Worker;

  // These need `mutex_`.
  bool IsLarge(const Job& job) const { return job.bytes >= options_.large_bytes; }
  bool HasRoomFor(const Job& job) const;
  bool CanStart(const Job& job) const;
  Worker* Start(Job job);
  Job TakeNext(std::deque<Job>& lane);
  Worker* StartQueued();
  Worker* Engage();
  void Release(Worker& worker);

  void Stop();
  void Work(Worker& worker);
  void Watch();

  const PoolOptions options_;
  mutable std::mutex mutex_;
  std::vector<Worker> workers_;
  std::vector<Worker*> idle_;  // The last has the warmest cache.
  std::vector<Worker*> busy_;
  std::deque<Job> lanes_[2];  // Small jobs, and large ones.
  int next_lane_ = 0;
  bool took_overdue_ = false;
  int running_large_ = 0;
  int64_t queued_requests_ = 0;
  int64_t queued_bytes_ = 0;
  int64_t queued_large_bytes_ = 0;
  bool stopping_ = false;
  bool watcher_parked_ = false;
  std::condition_variable watcher_signal_;
  std::thread watcher_;
};

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_POOL_H_
