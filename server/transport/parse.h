// Parses a request, within a bound on memory.

#ifndef CORNERCUT_SERVER_TRANSPORT_PARSE_H_
#define CORNERCUT_SERVER_TRANSPORT_PARSE_H_

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include <cstddef>
#include <cstdint>
#include <string>

#include "absl/status/status.h"

namespace cornercut::server {

// Two bytes on the wire can be a hundred in memory. So this first works out what
// `message` would take, and refuses it unparsed if that exceeds `max_parsed_bytes`.
absl::Status Parse(grpc::ByteBuffer& bytes, int64_t max_parsed_bytes,
                   google::protobuf::Message& message);

// The first `most` bytes of the string with this number, or nothing. It skips the fields before it,
// and gives up if those are many.
std::string Peek(grpc::ByteBuffer& bytes, int field, size_t most);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_PARSE_H_
