// Between the wire's messages and the core's structs. A view borrows its
// message's arrays.

#ifndef CORNERCUT_SERVER_ENGINE_CONVERT_H_
#define CORNERCUT_SERVER_ENGINE_CONVERT_H_

#include <span>

#include "absl/status/statusor.h"
#include "core/relaxation/relaxation.h"
#include "cornercut/core.h"
#include "cornercut/v1/separate.pb.h"

namespace cornercut::server {

template <typename T>
std::span<const T> View(const google::protobuf::RepeatedField<T>& values) {
  return {values.data(), static_cast<size_t>(values.size())};
}
core::Corner View(const v1::Corner& corner);
core::Basis View(const v1::Basis& basis);
core::LinearExpression View(const v1::LinearExpression& expression);
// Without the constraints and the products, which need the catalog.
core::Relaxation View(const v1::Relaxation& relaxation);

absl::StatusOr<core::FunctionPtr> PrepareFunction(const v1::Function& function);

// These fill in the defaults.
core::CornerOptions ToCornerOptions(const v1::Options& options);
core::RelaxationOptions ToRelaxationOptions(const v1::Options& options);

// These fill all but `statistics.compute_seconds`.
void FillResponse(const core::CornerResult& result, const v1::SeparateRequest& request,
                  v1::SeparateResponse& response);
void FillResponse(const core::RelaxationResult& result, v1::SeparateResponse& response);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_CONVERT_H_
