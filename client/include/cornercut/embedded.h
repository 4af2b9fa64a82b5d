// The client that runs the engine in the caller's process.

#ifndef CORNERCUT_EMBEDDED_H_
#define CORNERCUT_EMBEDDED_H_

#include <memory>

#include "cornercut/client.h"

namespace cornercut {

struct EmbeddedOptions {
  // Threads over the rays of one large request, the caller's included. With more than one, the
  // engine works on the others beside an attached solver.
  int threads = 1;
};

std::shared_ptr<Client> Embedded(const EmbeddedOptions& options = {});

}  // namespace cornercut

#endif  // CORNERCUT_EMBEDDED_H_
