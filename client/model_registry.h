// The models that a client has registered and its callers still hold, so that
// it can send them again to an engine that lacks them.

#ifndef CORNERCUT_CLIENT_MODEL_REGISTRY_H_
#define CORNERCUT_CLIENT_MODEL_REGISTRY_H_

#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>

#include "absl/status/statusor.h"
#include "cornercut/v1/model.pb.h"

namespace cornercut::client {

// Safe to call from any number of threads.
class ModelRegistry {
 public:
  void Remember(const std::string& id, const std::shared_ptr<const v1::Model>& model) {
    const std::lock_guard lock(mutex_);
    std::erase_if(models_, [&](const auto& entry) {
      return entry.second.expired() || entry.second.lock() == model;
    });
    models_.emplace(id, model);
  }

  // Sends `request` and, if its id is unknown, sends it again with the model.
  template <typename Request, typename Send>
  auto Ask(const Request& request, Send send) const {
    auto response = send(request);
    if (!absl::IsNotFound(response.status())) return response;
    const std::shared_ptr<const v1::Model> model = Find(request.model_id());
    if (model == nullptr) return response;
    Request complete = request;
    *complete.mutable_model() = *model;
    return send(complete);
  }

 private:
  std::shared_ptr<const v1::Model> Find(const std::string& id) const {
    const std::lock_guard lock(mutex_);
    for (auto [entry, end] = models_.equal_range(id); entry != end; ++entry) {
      if (auto model = entry->second.lock()) return model;
    }
    return nullptr;
  }

  mutable std::mutex mutex_;
  // Callers may hold equal models, each for a time of its own.
  std::unordered_multimap<std::string, std::weak_ptr<const v1::Model>> models_;
};

}  // namespace cornercut::client

#endif  // CORNERCUT_CLIENT_MODEL_REGISTRY_H_
