// Names messages by their content, the same way on every machine and in every release.

#ifndef CORNERCUT_SERVER_ENGINE_CONTENT_HASH_H_
#define CORNERCUT_SERVER_ENGINE_CONTENT_HASH_H_

#include <string>
#include <string_view>

#include "cornercut/v1/model.pb.h"
#include "cornercut/v1/relaxation.pb.h"

namespace cornercut::server {

// The SHA-256, in hexadecimal, of a tag and the fields in order: each number in
// little-endian form, and each array after its 64-bit length. Protobuf's own
// encoding would not do, as it may differ between versions.
std::string ContentHash(const v1::Function& function);
std::string ContentHash(const v1::Products& products);
std::string ContentHash(const v1::Model& model);

// Of any bytes together with an earlier hash.
std::string ContentHash(std::string_view key, std::string_view bytes);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_CONTENT_HASH_H_
