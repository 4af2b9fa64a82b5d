// Runs one slice of a bound, and fills its reply.

#ifndef CORNERCUT_SERVER_ENGINE_ANSWER_BOUND_H_
#define CORNERCUT_SERVER_ENGINE_ANSWER_BOUND_H_

#include <cstddef>
#include <string_view>

#include "absl/status/status.h"
#include "core/base/control.h"
#include "cornercut/v1/bound.pb.h"
#include "server/engine/catalog.h"

namespace cornercut::server {

// What a solve has had, by the first kSealedHeadBytes of its state. The seal is not checked.
inline constexpr size_t kSealedHeadBytes = 256;
double SecondsServed(std::string_view state);

// `request` must be valid for the model.
absl::Status AnswerBound(Catalog& catalog, const Catalog::RegisteredModel& model,
                         const v1::BoundRequest& request, const core::Control& control,
                         v1::BoundResponse& response);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_ANSWER_BOUND_H_
