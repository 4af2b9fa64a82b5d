// The function of a service table: facility location, coverage, or a sum of both.

#ifndef CORNERCUT_CORE_FUNCTIONS_SERVICE_SERVICE_H_
#define CORNERCUT_CORE_FUNCTIONS_SERVICE_SERVICE_H_

#include "core/functions/function.h"
#include "core/functions/service/service_table.h"

namespace cornercut::core {

// The table must be finished.
FunctionPtr MakeServiceFunction(ServiceTable table);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_FUNCTIONS_SERVICE_SERVICE_H_
