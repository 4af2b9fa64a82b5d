#include "server/engine/seal.h"

#include "server/engine/content_hash.h"

namespace cornercut::server {

std::string Seal(std::string_view key, std::string_view body) {
  return std::string(key).append(ContentHash(key, body)).append(body);
}

std::string_view Unseal(std::string_view key, std::string_view sealed) {
  constexpr size_t kHashDigits = 64;
  if (!sealed.starts_with(key) || sealed.size() < key.size() + kHashDigits) return {};
  sealed.remove_prefix(key.size());
  const std::string_view body = sealed.substr(kHashDigits);
  return sealed.starts_with(ContentHash(key, body)) ? body : std::string_view();
}

}  // namespace cornercut::server
