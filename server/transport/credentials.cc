#include "server/transport/credentials.h"

#include <openssl/crypto.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include "server/transport/credential_files.h"

namespace cornercut::server {
namespace {

template <typename Object>
auto DecodePem(const std::string& pem, Object* (*read)(BIO*, Object**, pem_password_cb*, void*),
               void (*release)(Object*)) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> input(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  pem_password_cb* no_password = [](char*, int, int, void*) { return -1; };
  return std::unique_ptr<Object, decltype(release)>(
      read(input.get(), nullptr, no_password, nullptr), release);
}

// gRPC would report any of these faults as a failure to listen.
absl::Status CheckTlsFiles(const Options& options, const grpc::SslServerCredentialsOptions& tls) {
  const auto& pair = tls.pem_key_cert_pairs.front();
  const auto certificate = DecodePem(pair.cert_chain, PEM_read_bio_X509, X509_free);
  const auto key = DecodePem(pair.private_key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  const auto fault = [](const std::string& path, absl::string_view what) {
    return absl::InvalidArgumentError(absl::StrCat("the file ", path, " ", what));
  };
  if (certificate == nullptr) return fault(options.certificate_file, "holds a damaged certificate");
  if (key == nullptr) return fault(options.key_file, "holds a damaged or encrypted key");
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    return fault(options.key_file, "does not hold the key of " + options.certificate_file);
  }
  if (!options.client_ca_file.empty() &&
      DecodePem(tls.pem_root_certs, PEM_read_bio_X509, X509_free) == nullptr) {
    return fault(options.client_ca_file, "holds a damaged certificate");
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Credentials::CheckToken(const grpc::CallbackServerContext& context) const {
  if (token.empty()) return absl::OkStatus();
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) {
    return absl::UnauthenticatedError("this server requires a bearer token");
  }
  constexpr absl::string_view kScheme = "Bearer ";
  const absl::string_view value(header->second.data(), header->second.size());
  if (absl::StartsWithIgnoreCase(value, kScheme) && value.size() == kScheme.size() + token.size() &&
      CRYPTO_memcmp(value.data() + kScheme.size(), token.data(), token.size()) == 0) {
    return absl::OkStatus();
  }
  return absl::UnauthenticatedError("the bearer token is wrong");
}

absl::StatusOr<Credentials> LoadCredentials(const Options& options) {
  Credentials credentials = {grpc::InsecureServerCredentials(), ""};
  absl::Status status = ReadTokenFile(options.token_file, credentials.token);
  if (!status.ok()) return status;
  if (options.certificate_file.empty()) return credentials;

  grpc::SslServerCredentialsOptions tls(
      options.client_ca_file.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                     : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  auto& pair = tls.pem_key_cert_pairs.emplace_back();
  status = ReadPemFile("certificate", "CERTIFICATE", options.certificate_file, pair.cert_chain);
  status.Update(ReadPemFile("key", "PRIVATE KEY", options.key_file, pair.private_key));
  status.Update(
      ReadPemFile("client CA", "CERTIFICATE", options.client_ca_file, tls.pem_root_certs));
  if (status.ok()) status = CheckTlsFiles(options, tls);
  if (!status.ok()) return status;
  credentials.transport = grpc::SslServerCredentials(tls);
  return credentials;
}

}  // namespace cornercut::server
