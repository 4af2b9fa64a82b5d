#include "server/transport/pool.h"

#include <algorithm>
#include <exception>
#include <utility>

namespace cornercut::server {

// The threads that one call of Run has borrowed.
struct Pool::Loan {
  absl::FunctionRef<void()> work;
  int working = 0;
  std::exception_ptr failure = nullptr;
  std::condition_variable returned = {};
};

struct Pool::Worker {
  // At most one is set, from when the work is assigned until the thread takes it.
  Job job;
  Loan* loan = nullptr;

  core::Clock::time_point started;
  std::condition_variable wake;
  std::thread thread;
};

namespace {

std::exception_ptr Attempt(absl::FunctionRef<void()> work) {
  try {
    work();
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

}  // namespace

Pool::Pool(const PoolOptions& options)
    : options_(options), workers_(options.threads + std::max(options.threads, 2)) {
  busy_.reserve(workers_.size());
  for (Worker& worker : workers_) idle_.push_back(&worker);
  try {
    for (Worker& worker : workers_)
      worker.thread = std::thread(&Pool::Work, this, std::ref(worker));
    watcher_ = std::thread(&Pool::Watch, this);
  } catch (...) {
    Stop();
    throw;
  }
}

Pool::~Pool() { Stop(); }

void Pool::Stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  watcher_signal_.notify_one();
  if (watcher_.joinable()) watcher_.join();
  for (Worker& worker : workers_) worker.wake.notify_one();
  for (Worker& worker : workers_) {
    if (worker.thread.joinable()) worker.thread.join();
  }
}

bool Pool::Submit(int64_t bytes, std::function<void()> work, double served) {
  Job job = {std::move(work), bytes, served, core::Clock::now()};
  const bool large = IsLarge(job);
  std::unique_lock lock(mutex_);
  if (lanes_[large].empty() && CanStart(job)) {
    Worker* worker = Start(std::move(job));
    lock.unlock();
    worker->wake.notify_one();
    return true;
  }
  if (!HasRoomFor(job)) return false;
  lanes_[large].push_back(std::move(job));
  ++queued_requests_;
  queued_bytes_ += bytes;
  if (large) queued_large_bytes_ += bytes;
  if (std::exchange(watcher_parked_, false)) watcher_signal_.notify_one();
  return true;
}

void Pool::Run(int helpers, absl::FunctionRef<void()> work) {
  Loan loan = {work};
  std::unique_lock lock(mutex_);
  while (loan.working < std::min(helpers, options_.threads - 1) && queued_requests_ == 0 &&
         std::ssize(busy_) < options_.threads && !stopping_) {
    Worker* helper = Engage();
    helper->loan = &loan;
    ++loan.working;
    helper->wake.notify_one();
  }
  lock.unlock();
  const std::exception_ptr failure = Attempt(work);
  lock.lock();
  // Nothing is left for a helper that has yet to wake.
  for (Worker& worker : workers_) {
    if (worker.loan != &loan) continue;
    worker.loan = nullptr;
    --loan.working;
    Release(worker);
  }
  loan.returned.wait(lock, [&] { return loan.working == 0; });
  if (failure != nullptr) std::rethrow_exception(failure);
  if (loan.failure != nullptr) std::rethrow_exception(loan.failure);
}

PoolStatistics Pool::statistics() const {
  const std::lock_guard lock(mutex_);
  return {queued_requests_, queued_bytes_, std::ssize(busy_)};
}

bool Pool::HasRoomFor(const Job& job) const {
  if (queued_requests_ >= options_.max_queue_requests) return false;
  if (queued_bytes_ + job.bytes > options_.max_queue_bytes) return false;
  if (!IsLarge(job) || options_.large_bytes == 0) return true;
  // A quarter of the queue is kept for small jobs.
  const auto share = [](int64_t limit) { return limit - limit / 4; };
  return std::ssize(lanes_[1]) < share(options_.max_queue_requests) &&
         queued_large_bytes_ + job.bytes <= share(options_.max_queue_bytes);
}

bool Pool::CanStart(const Job& job) const {
  if (idle_.empty() || (IsLarge(job) && running_large_ >= options_.threads)) return false;
  if (std::ssize(busy_) < options_.threads) return true;
  // `busy_` is in order of starting time.
  return busy_[busy_.size() - options_.threads]->started + options_.slice <= core::Clock::now();
}

Pool::Worker* Pool::Start(Job job) {
  Worker* worker = Engage();
  running_large_ += IsLarge(job);
  worker->job = std::move(job);
  return worker;
}

Pool::Job Pool::TakeNext(std::deque<Job>& lane) {
  auto next = lane.begin();
  took_overdue_ = !took_overdue_ && next->arrival + options_.patience <= core::Clock::now();
  if (!took_overdue_ && next->served > 0) next = std::ranges::min_element(lane, {}, &Job::served);
  Job job = std::move(*next);
  lane.erase(next);
  return job;
}

// The lanes take turns. Returns the worker to wake, or null if no job can start.
Pool::Worker* Pool::StartQueued() {
  for (const int lane : {next_lane_, 1 - next_lane_}) {
    if (lanes_[lane].empty() || !CanStart(lanes_[lane].front())) continue;
    Job job = TakeNext(lanes_[lane]);
    next_lane_ = 1 - lane;
    --queued_requests_;
    queued_bytes_ -= job.bytes;
    if (IsLarge(job)) queued_large_bytes_ -= job.bytes;
    return Start(std::move(job));
  }
  return nullptr;
}

Pool::Worker* Pool::Engage() {
  Worker* worker = idle_.back();
  idle_.pop_back();
  busy_.push_back(worker);
  worker->started = core::Clock::now();
  return worker;
}

void Pool::Release(Worker& worker) {
  busy_.erase(std::find(busy_.begin(), busy_.end(), &worker));
  idle_.push_back(&worker);
  if (Worker* next = StartQueued()) next->wake.notify_one();
}

void Pool::Work(Worker& worker) {
  std::unique_lock lock(mutex_);
  while (true) {
    worker.wake.wait(lock, [&] {
      return worker.job.work || worker.loan != nullptr || (stopping_ && queued_requests_ == 0);
    });
    if (Loan* loan = std::exchange(worker.loan, nullptr)) {
      lock.unlock();
      std::exception_ptr failure = Attempt(loan->work);
      lock.lock();
      if (failure != nullptr) loan->failure = std::move(failure);
      if (--loan->working == 0) loan->returned.notify_one();
    } else if (worker.job.work) {
      Job job = std::exchange(worker.job, {});
      lock.unlock();
      std::exchange(job.work, nullptr)();
      lock.lock();
      running_large_ -= IsLarge(job);
    } else {
      return;
    }
    Release(worker);
  }
}

// Starts the queued jobs that become eligible by the mere passing of time.
void Pool::Watch() {
  const auto period =
      std::min<core::Clock::duration>(options_.slice / 2, std::chrono::milliseconds(10));
  std::unique_lock lock(mutex_);
  while (!stopping_ || queued_requests_ > 0) {
    if (queued_requests_ == 0) {
      watcher_parked_ = true;
      watcher_signal_.wait(lock, [this] { return !watcher_parked_ || stopping_; });
    }
    watcher_signal_.wait_for(lock, period);
    while (Worker* worker = StartQueued()) worker->wake.notify_one();
  }
}

}  // namespace cornercut::server
