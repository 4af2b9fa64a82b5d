#include "server/engine/content_hash.h"

#include <openssl/evp.h>

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <new>
#include <string_view>

#include "absl/strings/escaping.h"

namespace cornercut::server {
namespace {

static_assert(std::endian::native == std::endian::little);

class Sha256 {
 public:
  explicit Sha256(std::string_view tag) {
    // Fetched once: the look-up costs more than hashing a small function.
    static const EVP_MD* const algorithm = EVP_MD_fetch(nullptr, "SHA256", nullptr);
    if (context_ == nullptr || EVP_DigestInit_ex(context_.get(), algorithm, nullptr) != 1) {
      throw std::bad_alloc();
    }
    Array(tag);
  }

  template <typename T>
  Sha256& Number(T value) {
    EVP_DigestUpdate(context_.get(), &value, sizeof(value));
    return *this;
  }

  template <typename Values>
  Sha256& Array(const Values& values) {
    Number<uint64_t>(values.size());
    if (!values.empty()) {
      EVP_DigestUpdate(context_.get(), values.data(), values.size() * sizeof(values[0]));
    }
    return *this;
  }

  std::string Finish() {
    std::array<unsigned char, 32> digest = {};
    EVP_DigestFinal_ex(context_.get(), digest.data(), nullptr);
    return absl::BytesToHexString({reinterpret_cast<const char*>(digest.data()), digest.size()});
  }

 private:
  std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context_{EVP_MD_CTX_new(),
                                                                   EVP_MD_CTX_free};
};

}  // namespace

std::string ContentHash(const v1::Function& function) {
  Sha256 hash("cornercut.v1.Function");
  hash.Number<int32_t>(function.num_variables()).Number<int32_t>(function.kind_case());
  switch (function.kind_case()) {
    case v1::Function::kMaxCut: {
      const v1::MaxCut& graph = function.max_cut();
      hash.Array(graph.tails()).Array(graph.heads()).Array(graph.weights());
      break;
    }
    case v1::Function::kMultilinear: {
      const v1::Multilinear& terms = function.multilinear();
      hash.Array(terms.coefficients()).Array(terms.term_starts()).Array(terms.variables());
      break;
    }
    case v1::Function::kDOptimal: {
      const v1::DOptimal& design = function.d_optimal();
      hash.Number<int32_t>(design.dimension()).Number<double>(design.regularization());
      hash.Array(design.columns()).Array(design.column_counts());
      break;
    }
    case v1::Function::kFacilityLocation: {
      const v1::FacilityLocation& table = function.facility_location();
      hash.Array(table.values()).Array(table.row_starts()).Array(table.variables());
      break;
    }
    case v1::Function::kCoverage: {
      const v1::Coverage& table = function.coverage();
      hash.Array(table.chances()).Array(table.row_starts()).Array(table.variables());
      hash.Array(table.weights());
      break;
    }
    case v1::Function::kEntropy:
      hash.Array(function.entropy().covariance());
      break;
    case v1::Function::KIND_NOT_SET:
      break;
  }
  return hash.Finish();
}

std::string ContentHash(const v1::Products& products) {
  Sha256 hash("cornercut.v1.Products");
  return hash.Array(products.columns())
      .Array(products.factor_starts())
      .Array(products.factors())
      .Finish();
}

// The message has no maps, so its bytes depend on its content alone.
std::string ContentHash(const v1::Model& model) {
  return Sha256("cornercut.v1.Model").Array(model.SerializeAsString()).Finish();
}

std::string ContentHash(std::string_view key, std::string_view bytes) {
  return Sha256("cornercut.v1.BoundResponse.state").Array(key).Array(bytes).Finish();
}

}  // namespace cornercut::server
