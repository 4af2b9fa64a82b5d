// A node of a search, as the list of decisions that lead to it.

#ifndef CORNERCUT_CORE_SEARCH_DECISIONS_H_
#define CORNERCUT_CORE_SEARCH_DECISIONS_H_

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/model/expression.h"
#include "core/search/bytes.h"

namespace cornercut::core {

// Immutable. Lists share their common start, so a child costs only its own decisions.
class Decisions {
  struct Link;

 public:
  // These hold too.
  Decisions Then(std::span<const Literal> literals, std::span<const LiteralTie> ties = {}) const;

  size_t size() const;
  // The literals that the latest call of Then added.
  std::span<const Literal> Latest() const;
  // In no particular order.
  void AppendTo(std::vector<Literal>& literals, std::vector<LiteralTie>& ties) const;

  // These two write a shared start only once.
  class Writer {
   public:
    void Write(const Decisions& decisions, ByteWriter& out);

   private:
    absl::flat_hash_map<const Link*, size_t> numbers_ = {{nullptr, 0}};
  };
  class Reader {
   public:
    Decisions Read(int32_t num_variables, ByteReader& in);

   private:
    std::vector<std::shared_ptr<const Link>> known_ = {nullptr};
  };

 private:
  std::shared_ptr<const Link> last_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_DECISIONS_H_
