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
  size_t size = 0;
};

Decisions Decisions::Then(std::span<const Literal> literals) const {
  if (literals.empty()) return *this;
  auto link = std::make_shared<Link>();
  link->before = last_;
  link->literals.assign(literals.begin(), literals.end());
  link->size = size() + literals.size();
  Decisions longer;
  longer.last_ = std::move(link);
  return longer;
}

size_t Decisions::size() const { return last_ == nullptr ? 0 : last_->size; }

void Decisions::AppendTo(std::vector<Literal>& literals) const {
  for (const Link* link = last_.get(); link != nullptr; link = link->before.get())
    literals.insert(literals.end(), link->literals.begin(), link->literals.end());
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
  }
}

Decisions Decisions::Reader::Read(int32_t num_variables, ByteReader& in) {
  Decisions decisions;
  decisions.last_ = known_[in.Count(known_.size())];
  for (size_t links = in.Length(); links > 0 && in.ok(); --links) {
    Literals literals(in.Length());
    for (Literal& literal : literals) literal = static_cast<Literal>(in.Count(2 * num_variables));
    decisions = decisions.Then(literals);
    known_.push_back(decisions.last_);
  }
  return decisions;
}

}  // namespace cornercut::core
