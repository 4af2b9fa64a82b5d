#include "core/search/decisions.h"

#include <utility>

namespace cornercut::core {

struct Decisions::Link {
  // Without this, a long list would overflow the stack.
  ~Link() {
    std::shared_ptr<const Link> next = std::move(before);
    while (next.use_count() == 1) next = std::shared_ptr(next->before);
  }

  std::shared_ptr<const Link> before;
  Literals literals;
  absl::InlinedVector<LiteralTie, 1> ties;
  size_t size = 0;
};

Decisions Decisions::Then(std::span<const Literal> literals,
                          std::span<const LiteralTie> ties) const {
  if (literals.empty() && ties.empty()) return *this;
  auto link = std::make_shared<Link>();
  link->before = last_;
  link->literals.assign(literals.begin(), literals.end());
  link->ties.assign(ties.begin(), ties.end());
  link->size = size() + literals.size() + ties.size();
  Decisions longer;
  longer.last_ = std::move(link);
  return longer;
}

size_t Decisions::size() const { return last_ == nullptr ? 0 : last_->size; }

std::span<const Literal> Decisions::Latest() const {
  return last_ == nullptr ? std::span<const Literal>() : last_->literals;
}

void Decisions::AppendTo(std::vector<Literal>& literals, std::vector<LiteralTie>& ties) const {
  for (const Link* link = last_.get(); link != nullptr; link = link->before.get()) {
    literals.insert(literals.end(), link->literals.begin(), link->literals.end());
    ties.insert(ties.end(), link->ties.begin(), link->ties.end());
  }
}

void Decisions::Writer::Write(const Decisions& decisions, ByteWriter& out) {
  std::vector<const Link*> unknown;
  const Link* link = decisions.last_.get();
  for (; !numbers_.contains(link); link = link->before.get()) unknown.push_back(link);
  out.Count(numbers_[link]);
  out.Count(unknown.size());
  for (; !unknown.empty(); unknown.pop_back()) {
    numbers_.emplace(unknown.back(), numbers_.size());
    out.List(unknown.back()->literals);
    out.Count(unknown.back()->ties.size());
    for (const auto [first, second] : unknown.back()->ties) {
      out.Count(first);
      out.Count(second);
    }
  }
}

Decisions Decisions::Reader::Read(int32_t num_variables, ByteReader& in) {
  const auto next = [&] { return static_cast<Literal>(in.Count(2 * num_variables)); };
  Decisions decisions;
  decisions.last_ = known_[in.Count(known_.size())];
  for (size_t links = in.Length(); links > 0 && in.ok(); --links) {
    Literals literals(in.Length());
    for (Literal& literal : literals) literal = next();
    std::vector<LiteralTie> ties(in.Length());
    for (LiteralTie& tie : ties) tie = {next(), next()};
    decisions = decisions.Then(literals, ties);
    known_.push_back(decisions.last_);
  }
  return decisions;
}

}  // namespace cornercut::core
