// Asks for one slice after another on a thread of its own, so that the solver need not wait.

#ifndef CORNERCUT_CLIENT_ADAPTERS_BACKGROUND_SLICES_H_
#define CORNERCUT_CLIENT_ADAPTERS_BACKGROUND_SLICES_H_

#include <atomic>
#include <functional>
#include <future>
#include <mutex>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "client/clock.h"
#include "cornercut/separator.h"

namespace cornercut::adapters {

// With less time than this, a slice would hardly begin.
inline constexpr double kShortestSlice = 0.02;

struct SliceReply {
  absl::StatusOr<v1::BoundResponse> response;
  double seconds = 0;
  // The solver ended the call, so a failure is no fault of the server's.
  bool stopped = false;
};

// For one thread at a time.
class BackgroundSlices {
 public:
  // It is called on the other thread.
  using Send = std::function<SliceReply(const SearchState&, v1::BoundRequest&)>;

  ~BackgroundSlices() { Stop(); }

  bool running() const {
    return worker_.valid() &&
           worker_.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
  }

  // What the next slices are told.
  void Update(const SearchState& state) {
    const std::lock_guard lock(mutex_);
    state_ = state;
    updated_ = client::Clock::now();
  }

  // Goes on until the search or the time is over, a call fails, or the updates cease.
  void Start(v1::BoundRequest first, Send send) {
    cancelled_ = false;
    worker_ = std::async(std::launch::async, &BackgroundSlices::Work, this, std::move(first),
                         std::move(send));
  }

  // Cancels the slice that is under way.
  void Stop() {
    cancelled_ = true;
    if (worker_.valid()) worker_.wait();
  }

  std::vector<SliceReply> TakeReplies() {
    const std::lock_guard lock(mutex_);
    return std::exchange(replies_, {});
  }

 private:
  void Work(v1::BoundRequest request, const Send& send) {
    // Not every solver says when it has ended.
    constexpr double kLongestSilence = 3;
    std::unique_lock lock(mutex_);
    for (bool more = true; more && !cancelled_;) {
      const double silence = client::SecondsSince(updated_);
      SearchState state = state_;
      state.seconds_left -= silence;
      state.cancelled = &cancelled_;
      if (silence > kLongestSilence || state.seconds_left <= kShortestSlice) return;
      lock.unlock();
      SliceReply reply = send(state, request);
      more = reply.response.ok() && !reply.response->advice().finished();
      if (more) request.set_state(reply.response->state());
      request.set_solver_seconds(reply.seconds);
      lock.lock();
      replies_.push_back(std::move(reply));
    }
  }

  std::atomic<bool> cancelled_ = false;
  std::mutex mutex_;
  SearchState state_;
  client::Clock::time_point updated_;
  std::vector<SliceReply> replies_;
  std::future<void> worker_;
};

}  // namespace cornercut::adapters

#endif  // CORNERCUT_CLIENT_ADAPTERS_BACKGROUND_SLICES_H_
