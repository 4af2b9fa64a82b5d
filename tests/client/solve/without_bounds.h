// A client that keeps to the LP's cuts.

#ifndef CORNERCUT_TESTS_CLIENT_SOLVE_WITHOUT_BOUNDS_H_
#define CORNERCUT_TESTS_CLIENT_SOLVE_WITHOUT_BOUNDS_H_

#include <memory>
#include <string>
#include <utility>

#include "cornercut/client.h"

namespace cornercut::solve {

class WithoutBounds : public Client {
 public:
  explicit WithoutBounds(std::shared_ptr<Client> client) : client_(std::move(client)) {}

  absl::StatusOr<v1::SeparateResponse> Separate(const v1::SeparateRequest& request) override {
    return client_->Separate(request);
  }
  absl::StatusOr<std::string> RegisterFunction(const v1::Function& function) override {
    return client_->RegisterFunction(function);
  }
  absl::StatusOr<std::string> RegisterFunctionWithin(const v1::Function& function,
                                                     double timeout_seconds) override {
    return client_->RegisterFunctionWithin(function, timeout_seconds);
  }
  absl::StatusOr<std::string> RegisterModel(const std::shared_ptr<const v1::Model>& model,
                                            double timeout_seconds,
                                            v1::Structure* structure) override {
    return client_->RegisterModel(model, timeout_seconds, structure);
  }
  double default_timeout_seconds() const override { return client_->default_timeout_seconds(); }

 private:
  const std::shared_ptr<Client> client_;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_TESTS_CLIENT_SOLVE_WITHOUT_BOUNDS_H_
