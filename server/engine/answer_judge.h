// Validates a request to the judge, and fills its reply.

#ifndef CORNERCUT_SERVER_ENGINE_ANSWER_JUDGE_H_
#define CORNERCUT_SERVER_ENGINE_ANSWER_JUDGE_H_

#include "absl/status/status.h"
#include "cornercut/v1/judge.pb.h"
#include "server/engine/catalog.h"

namespace cornercut::server {

absl::Status AnswerJudge(Catalog& catalog, const v1::JudgeRequest& request,
                         v1::JudgeResponse& response);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_ANSWER_JUDGE_H_
