// What was found in a model, as the wire's message.

#ifndef CORNERCUT_SERVER_ENGINE_REPORT_STRUCTURE_H_
#define CORNERCUT_SERVER_ENGINE_REPORT_STRUCTURE_H_

#include "core/search/prepared_model.h"
#include "cornercut/v1/model.pb.h"
#include "server/engine/limits.h"

namespace cornercut::server {

// It lists no function that a request for cuts would be refused for.
v1::Structure ReportStructure(const core::PreparedModel& model, const Limits& limits);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_REPORT_STRUCTURE_H_
