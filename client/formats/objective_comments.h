// Comments in which a tool states the objective's offset or scale.

#ifndef CORNERCUT_CLIENT_FORMATS_OBJECTIVE_COMMENTS_H_
#define CORNERCUT_CLIENT_FORMATS_OBJECTIVE_COMMENTS_H_

#include "absl/strings/string_view.h"
#include "client/formats/problem.h"
#include "client/formats/source.h"

namespace cornercut::formats {

// Applies those of the tools that write `format`. One from a tool that writes
// another format is an error, and one from no known tool gets a warning.
void ApplyObjectiveComments(Source& source, absl::string_view format, Problem& problem);

// Whether it has the comment that Zimpl puts in every QUBO.
bool HasQuboComment(absl::string_view text);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_OBJECTIVE_COMMENTS_H_
