// A bound's state is part of its proof, so it leaves with a hash of itself and of a key, which
// stands for the model and for what this version has reduced it to. That catches damage, mix-ups,
// and replicas that would read it otherwise. It is no signature: a client that forges its state
// misleads only itself.

#ifndef CORNERCUT_SERVER_ENGINE_SEAL_H_
#define CORNERCUT_SERVER_ENGINE_SEAL_H_

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

namespace cornercut::server {

// The key, the hash, and then the body.
std::string Seal(std::string_view key, std::string_view body);

// The body within `sealed`, or nothing if Seal did not make it with this key.
std::string_view Unseal(std::string_view key, std::string_view sealed);

// Of a key that is a hash itself, and the hash.
inline constexpr size_t kSealBytes = 128;
// The same, unchecked.
inline std::string_view PeekAtBody(std::string_view sealed) {
  return sealed.substr(std::min(kSealBytes, sealed.size()));
}

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_SEAL_H_
