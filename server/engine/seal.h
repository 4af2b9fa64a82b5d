// A bound's state is part of its proof, so it leaves with a hash of itself and of a key, which
// stands for the model and for what this version has reduced it to. That catches damage, mix-ups,
// and replicas that would read it otherwise. It is no signature: a client that forges its state
// misleads only itself.

#ifndef CORNERCUT_SERVER_ENGINE_SEAL_H_
#define CORNERCUT_SERVER_ENGINE_SEAL_H_

#include <string>
#include <string_view>

namespace cornercut::server {

// The key, the hash, and then the body.
std::string Seal(std::string_view key, std::string_view body);

// The body within `sealed`, or nothing if Seal did not make it with this key.
std::string_view Unseal(std::string_view key, std::string_view sealed);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_SEAL_H_
