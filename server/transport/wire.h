// Messages to and from their bytes, within a bound on memory.

#ifndef CORNERCUT_SERVER_TRANSPORT_WIRE_H_
#define CORNERCUT_SERVER_TRANSPORT_WIRE_H_

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include <cstdint>

#include "absl/status/status.h"

namespace cornercut::server {

// Two bytes on the wire can be a hundred in memory. So this first works out what
// `message` would take, and refuses it unparsed if that exceeds `max_parsed_bytes`.
absl::Status Parse(grpc::ByteBuffer& bytes, int64_t max_parsed_bytes,
                   google::protobuf::Message& message);

// Throws std::bad_alloc where gRPC's own serialiser would abort.
absl::Status Serialize(const google::protobuf::Message& message, grpc::ByteBuffer& bytes);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_WIRE_H_
