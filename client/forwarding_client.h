// A client that passes every call on, as the base of those that change a few.

#ifndef CORNERCUT_CLIENT_FORWARDING_CLIENT_H_
#define CORNERCUT_CLIENT_FORWARDING_CLIENT_H_

#include <atomic>
#include <memory>
#include <string>
#include <utility>

#include "cornercut/client.h"

namespace cornercut::client {

class ForwardingClient : public Client {
 public:
  explicit ForwardingClient(std::shared_ptr<Client> next) : next_(std::move(next)) {}

  absl::StatusOr<v1::SeparateResponse> Separate(const v1::SeparateRequest& request) override {
    return next_->Separate(request);
  }
  absl::StatusOr<std::string> RegisterFunction(const v1::Function& function) override {
    return RegisterFunctionWithin(function, 0);
  }
  absl::StatusOr<std::string> RegisterFunctionWithin(const v1::Function& function,
                                                     double timeout_seconds) override {
    return next_->RegisterFunctionWithin(function, timeout_seconds);
  }
  absl::StatusOr<v1::BoundResponse> Bound(const v1::BoundRequest& request,
                                          const std::atomic<bool>* cancelled) override {
    return next_->Bound(request, cancelled);
  }
  absl::StatusOr<std::string> RegisterModel(const std::shared_ptr<const v1::Model>& model,
                                            double timeout_seconds,
                                            v1::Structure* structure) override {
    return next_->RegisterModel(model, timeout_seconds, structure);
  }
  absl::StatusOr<v1::JudgeResponse> Judge(const v1::JudgeRequest& request) override {
    return next_->Judge(request);
  }
  double default_timeout_seconds() const override { return next_->default_timeout_seconds(); }
  int spare_threads() const override { return next_->spare_threads(); }

 protected:
  Client& next() { return *next_; }

 private:
  const std::shared_ptr<Client> next_;
};

}  // namespace cornercut::client

#endif  // CORNERCUT_CLIENT_FORWARDING_CLIENT_H_
