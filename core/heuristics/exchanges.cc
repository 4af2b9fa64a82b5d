#include "core/heuristics/exchanges.h"

#include <algorithm>
#include <memory>
#include <random>

#include "core/heuristics/heuristic.h"

namespace cornercut::core {
namespace {

struct UnfinishedDesign : WarmStart {
  size_t ByteSize() const override { return x.size() * sizeof(double); }

  std::vector<double> x;
};

// From random designs.
class Exchanges : public Heuristic {
 public:
  explicit Exchanges(const Program& program) : data_(program) {}

  size_t ByteSize() const override { return data_.ByteSize(); }
  Work SetupWork() const override { return TangentWork(data_.term); }

  WarmStartPtr Step(const WarmStart* last, Work budget, Finder& finder) const override {
    auto design = std::make_shared<UnfinishedDesign>();
    if (last != nullptr) {
      *design = static_cast<const UnfinishedDesign&>(*last);
    } else {
      std::vector<double> keys(data_.linear.size());
      for (double& key : keys) key = std::uniform_real_distribution()(finder.random());
      design->x = FillDesign(data_, finder.fixings(), keys);
    }
    if (ExchangeVectors(data_, finder.fixings(), budget, design->x, finder)) return nullptr;
    return design;
  }

 private:
  const DesignData data_;
};

}  // namespace

std::vector<double> FillDesign(const DesignData& data, std::span<const Fixing> fixings,
                               std::span<const double> keys) {
  std::vector<int32_t> order = FreeVariables(fixings);
  std::ranges::sort(order, [&](int32_t a, int32_t b) { return keys[a] > keys[b]; });
  std::vector<double> x;
  for (const Fixing fixing : fixings) x.push_back(fixing == Fixing::kOne ? 1 : 0);
  const Interval room = data.knapsack.Room(fixings);
  double left = room.upper;
  for (const int32_t j : order) {
    const double weight = data.knapsack.weights[j];
    const bool wanted = keys[j] > 0.5 || data.linear[j] >= 0 || room.upper - left < room.lower;
    x[j] = wanted && weight <= left ? 1 : 0;
    left -= x[j] * weight;
  }
  return x;
}

bool ExchangeVectors(const DesignData& data, std::span<const Fixing> fixings, Work budget,
                     std::vector<double>& x, Finder& finder) {
  // Other rows than the knapsack may be broken.
  const bool has_other_rows =
      std::ssize(data.program.rows) > (data.knapsack.total_weight > 0 ? 1 : 0);
  const auto offer = [&] {
    const std::vector<uint8_t> bits(x.begin(), x.end());
    finder.Offer(bits);
    if (has_other_rows || finder.incumbent().value() == -kInfinite) finder.Improve(bits);
  };
  if (has_other_rows) offer();
  Meter& meter = finder.meter();
  const std::vector<int32_t> free = FreeVariables(fixings);
  DesignPoint point(data);
  point.Load(x, free, meter);
  const Work limit = meter.spent() + budget;
  for (size_t swaps = 0; swaps < 2 * free.size() && meter.spent() < limit && point.Swap(meter);)
    ++swaps;
  const bool ended = meter.spent() < limit;
  x.assign(point.x().begin(), point.x().end());
  if (!(point.Value() < finder.incumbent().value())) offer();
  return ended;
}

std::unique_ptr<Heuristic> MakeExchanges(const FlipTable& table) {
  const Program& program = table.index.program();
  return DesignData::Suits(program) ? std::make_unique<Exchanges>(program) : nullptr;
}

}  // namespace cornercut::core
