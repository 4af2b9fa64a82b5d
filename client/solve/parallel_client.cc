#include "client/solve/parallel_client.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "client/clock.h"
#include "client/forwarding_client.h"

namespace cornercut::solve {
namespace {

class ParallelClient final : public client::ForwardingClient {
 public:
  ParallelClient(std::shared_ptr<Client> servers, std::shared_ptr<Client> dealer, int workers,
                 std::function<void(const std::string&)> warn)
      : ForwardingClient(std::move(servers)),
        dealer_(std::move(dealer)),
        workers_(workers),
        warn_(std::move(warn)) {}

  ~ParallelClient() override {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    changed_.notify_all();
    for (std::thread& thread : threads_) thread.join();
  }

  absl::StatusOr<std::string> RegisterModel(const std::shared_ptr<const v1::Model>& model,
                                            double timeout_seconds,
                                            v1::Structure* structure) override {
    model_ = model;
    return next().RegisterModel(model, timeout_seconds, structure);
  }

  absl::StatusOr<v1::BoundResponse> Bound(const v1::BoundRequest& request,
                                          const std::atomic<bool>* cancelled) override {
    if (request.has_node()) return next().Bound(request, cancelled);
    const auto deadline = client::DeadlineAfter(client::Clock::now(), request.timeout_seconds());
    std::unique_lock lock(mutex_);
    request_ = request;
    request_.clear_state();
    if (threads_.empty()) state_ = request.state();
    while (std::ssize(threads_) < workers_)
      threads_.emplace_back(&ParallelClient::Work, this, std::ssize(threads_) + 1);
    while (!news_.has_value()) {
      if (!failure_.ok()) return std::exchange(failure_, absl::OkStatus());
      if (stopping_) return absl::FailedPreconditionError("the search is finished");
      if (cancelled != nullptr && *cancelled) return absl::CancelledError("the call was cancelled");
      if (client::Clock::now() >= deadline) return absl::DeadlineExceededError("no slice returned");
      reported_.wait_for(lock, std::chrono::milliseconds(20));
    }
    v1::BoundResponse response = *std::exchange(news_, std::nullopt);
    response.set_state(state_);
    response.mutable_statistics()->set_nodes(std::exchange(nodes_, 0));
    return response;
  }

 private:
  void Work(int worker) {
    std::unique_lock lock(mutex_);
    while (true) {
      changed_.wait(lock, [&] { return stopping_ || !shares_.empty() || busy_ == 0; });
      if (stopping_) return;
      // With nothing to share out, the whole search takes a slice, always on the same replica.
      const bool whole = shares_.empty();
      v1::BoundRequest request = request_;
      request.set_worker(whole ? 1 : worker);
      request.set_state(whole ? state_ : std::move(shares_.front()));
      if (!whole) shares_.pop_front();
      ++busy_;
      lock.unlock();
      absl::StatusOr<v1::BoundResponse> reply = next().Bound(request, &stopping_);
      lock.lock();
      --busy_;
      if (stopping_) return;
      failure_ = reply.status();
      if (reply.ok()) nodes_ += reply->statistics().nodes();
      if (!whole) {
        Exchange(reply.ok() ? &reply->state() : &request.state(), reply.ok());
      } else if (reply.ok()) {
        Publish(*std::move(reply));
        if (!stopping_ && sharing_) Exchange(nullptr, /*progress=*/false);
      }
      changed_.notify_all();
      // The others may be served meanwhile.
      if (!failure_.ok())
        changed_.wait_for(lock, std::chrono::milliseconds(200), [&] { return stopping_.load(); });
    }
  }

  // Gives a share back, if there is one, and asks for one for each idle worker.
  void Exchange(const std::string* returned, bool progress) {
    v1::BoundRequest request = request_;
    request.clear_timeout_seconds();
    request.set_state(state_);
    v1::Sharing& sharing = *request.mutable_sharing();
    if (returned != nullptr) sharing.add_returned(*returned);
    sharing.set_workers(workers_);
    sharing.set_wanted(workers_ - busy_ - static_cast<int>(shares_.size()));
    absl::StatusOr<v1::BoundResponse> reply = dealer_->Bound(request);
    if (absl::IsNotFound(reply.status()) && dealer_->RegisterModel(model_).ok())
      reply = dealer_->Bound(request);
    if (!reply.ok()) {
      if (std::exchange(sharing_, false))
        warn_("one worker goes on alone: " + std::string{reply.status().message()});
      return;
    }
    // The first may be this worker's own, which its replica still holds.
    for (int k = reply->shares_size(); k-- > 0;) shares_.push_front(reply->shares(k));
    reply->clear_shares();
    if (progress || reply->has_solution() || reply->advice().finished()) {
      Publish(*std::move(reply));
    } else {
      state_ = reply->state();
    }
  }

  void Publish(v1::BoundResponse response) {
    state_ = std::move(*response.mutable_state());
    if (response.advice().finished()) stopping_ = true;
    // A solution comes only once, and each is better than the last.
    if (news_.has_value() && news_->has_solution() && !response.has_solution())
      response.mutable_solution()->Swap(news_->mutable_solution());
    news_ = std::move(response);
    reported_.notify_one();
  }

  const std::shared_ptr<Client> dealer_;
  const int workers_;
  const std::function<void(const std::string&)> warn_;
  std::shared_ptr<const v1::Model> model_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::condition_variable reported_;
  std::atomic<bool> stopping_ = false;
  // The caller's latest, as the pattern of the workers'.
  v1::BoundRequest request_;
  // Of the whole search.
  std::string state_;
  std::deque<std::string> shares_;
  int busy_ = 0;
  bool sharing_ = true;
  // What the caller has not had yet.
  std::optional<v1::BoundResponse> news_;
  int64_t nodes_ = 0;
  absl::Status failure_;
  std::vector<std::thread> threads_;
};

}  // namespace

std::shared_ptr<Client> InParallel(std::shared_ptr<Client> servers, std::shared_ptr<Client> dealer,
                                   int workers, std::function<void(const std::string&)> warn) {
  return std::make_shared<ParallelClient>(std::move(servers), std::move(dealer), workers,
                                          std::move(warn));
}

}  // namespace cornercut::solve
