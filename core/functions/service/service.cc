#include "core/functions/service/service.h"

#include <limits>
#include <memory>
#include <utility>

#include "core/base/rounding.h"
#include "core/functions/chain_evaluator.h"
#include "core/functions/nemhauser_wolsey.h"

namespace cornercut::core {
namespace {

// The rows' levels with some choices made, and what those have gained.
struct Served {
  std::vector<double> levels;
  double value = 0;
};

class ServiceEnvelope : public Envelope {
 public:
  ServiceEnvelope(const ServiceTable& table, const Support& support, const Served& base,
                  std::span<const double> apex)
      : Envelope(support, apex, {base.value, table.rounding * base.value + kUnderflow},
                 table.rounding),
        table_(table),
        base_(base) {}

  std::unique_ptr<GainOracle> MakeGainOracle(const Control& control) const override {
    return std::make_unique<Oracle>(*this, control);
  }

  std::unique_ptr<Evaluator> MakeEvaluator(const Control& control) const override {
    return std::make_unique<ChainEvaluator>(*this, control, table_.by_row.size());
  }

 private:
  class Oracle : public GainOracle {
   public:
    Oracle(const ServiceEnvelope& envelope, const Control& control)
        : envelope_(envelope), control_(control) {}

    double Gains(std::span<const int32_t> order, std::span<double> gains) override {
      if (control_.ShouldStop()) return std::nan("");
      levels_ = envelope_.base_.levels;
      for (const int32_t position : order)
        gains[position] = envelope_.table_.Choose(envelope_.support().variables[position], levels_);
      return kUnderflow;
    }

   private:
    const ServiceEnvelope& envelope_;
    const Control& control_;
    std::vector<double> levels_;
  };

  const ServiceTable& table_;
  const Served& base_;
};

// The price at which the entries above it have a weight of 1 in `x`.
double SurePrice(std::span<const ServiceEntry> row, std::span<const double> x) {
  double weight = 0;
  for (const ServiceEntry& entry : row) {
    if ((weight += x[entry.index]) >= 1) return entry.value;
  }
  return 0;
}

// The z at which the sum of x * min(strength / z, 1) is 1.
double ChancePrice(std::span<const ServiceEntry> row, std::span<const double> x) {
  const auto strength = [](const ServiceEntry& entry) {
    return std::min<double>(entry.strength, ChanceTangent::kMostStrength);
  };
  double rest = 0;
  for (const ServiceEntry& entry : row) rest += x[entry.index] * strength(entry);
  double room = 1;
  for (const ServiceEntry& entry : row) {
    if (strength(entry) * room <= rest) return std::min(rest / room, ChanceTangent::kMostStrength);
    rest -= x[entry.index] * strength(entry);
    if ((room -= x[entry.index]) <= 0) return strength(entry);
  }
  return 0;
}

class ServiceFunction : public Function {
 public:
  ServiceFunction(std::shared_ptr<const ServiceTable> table, std::vector<Fixing> fixings)
      : table_(std::move(table)), fixings_(std::move(fixings)), base_{table_->weights} {
    for (size_t j = 0; j < fixings_.size(); ++j) {
      if (fixings_[j] == Fixing::kOne) base_.value += table_->Choose(j, base_.levels);
    }
    std::vector<double> bounds(fixings_.size());
    for (size_t j = 0; j < fixings_.size(); ++j) {
      if (fixings_[j] != Fixing::kFree || table_->Column(j).empty()) continue;
      for (const ServiceEntry& entry : table_->Column(j))
        bounds[j] += ServiceTable::Gain(entry, base_.levels[entry.index]);
      bounds[j] = bounds[j] * (1 + table_->rounding) + kUnderflow;
    }
    support_ = Support::FromSlopeBounds(bounds);
    std::vector<double> levels = table_->weights;
    for (size_t j = 0; j < fixings_.size(); ++j) magnitude_ += table_->Choose(j, levels);
  }

  int32_t num_variables() const override { return static_cast<int32_t>(fixings_.size()); }
  size_t ByteSize() const override {
    return sizeof(*this) + table_->ByteSize() + 8 * table_->rows() + 3 * support_.ByteSize();
  }
  Offers offers() const override { return {.tangents = true, .marginal_bounds = true}; }
  double magnitude() const override { return magnitude_; }
  double cost() const override { return 100 + 0.1 * static_cast<double>(table_->by_row.size()); }
  std::shared_ptr<const ServiceTable> table() const override { return table_; }

  double resolution() const override {
    double least = magnitude_;
    for (size_t i = 0; i < table_->rows(); ++i)
      least = std::min(least, ServiceTable::Gain(table_->Row(i)[0], table_->weights[i]));
    return std::max({1e-7 * least, 8 * table_->rounding * magnitude_, 1e3 * kUnderflow});
  }

  double Evaluate(std::span<const uint8_t> x) const override { return Serve(x).value; }

  double EvaluateUp(std::span<const uint8_t> x, const Control& /*control*/) const override {
    return Raised(Evaluate(x));
  }

  FunctionPtr Restrict(std::span<const Fixing> fixings) const override {
    return std::make_shared<ServiceFunction>(table_, CombineFixings(fixings_, fixings));
  }

  std::unique_ptr<Envelope> MakeEnvelope(std::span<const double> apex,
                                         const Control& /*control*/) const override {
    return std::make_unique<ServiceEnvelope>(*table_, support_, base_, apex);
  }

  // Leaving gains nothing.
  std::optional<Overestimator> TightBound(std::span<const uint8_t> x, double /*accuracy*/,
                                          const Control& /*control*/) const override {
    const Served served = Serve(x);
    Overestimator bound = {Raised(served.value), std::vector<double>(x.size())};
    for (const int32_t j : support_.variables) {
      if (x[j] != 0) continue;
      for (const ServiceEntry& entry : table_->Column(j))
        bound.slopes[j] += ServiceTable::Gain(entry, served.levels[entry.index]);
      bound.slopes[j] = Raised(bound.slopes[j]);
    }
    return bound;
  }

  std::optional<Overestimator> Tangent(std::span<const double> x,
                                       const Control& control) const override {
    if (control.ShouldStop()) return std::nullopt;
    std::vector<double> free(x.size());
    for (const int32_t j : support_.variables) free[j] = x[j];
    Overestimator tangent = {base_.value, std::vector<double>(x.size())};
    for (size_t i = 0; i < table_->rows(); ++i) AddTangent(i, free, tangent);
    tangent.constant = Raised(tangent.constant);
    for (size_t j = 0; j < x.size(); ++j)
      tangent.slopes[j] = fixings_[j] == Fixing::kFree ? Raised(tangent.slopes[j]) : 0;
    return tangent;
  }

  std::vector<Overestimator> NemhauserWolsey(std::span<const uint8_t> x,
                                             const Control& control) const override {
    if (control.ShouldStop()) return {};
    return ends_.Inequalities(x, [&](std::span<const uint8_t> at) { return MarginalsAt(at); });
  }

 private:
  double Raised(double sum) const { return sum * (1 + table_->rounding) + kUnderflow; }

  Served Serve(std::span<const uint8_t> x) const {
    Served served = base_;
    for (const int32_t j : support_.variables) {
      if (x[j] != 0) served.value += table_->Choose(j, served.levels);
    }
    return served;
  }

  void AddTangent(size_t i, std::span<const double> x, Overestimator& tangent) const {
    const std::span<const ServiceEntry> row = table_->Row(i);
    const double level = base_.levels[i];
    if (table_->sure(i)) {
      const double price = std::max(SurePrice(row, x), level);
      tangent.constant += price - level;
      for (size_t k = 0; k < row.size() && row[k].value > price; ++k)
        tangent.slopes[row[k].index] += row[k].value - price;
      return;
    }
    const ChanceTangent line(ChancePrice(row, x));
    tangent.constant += level * (line.constant + ChanceTangent::kRounding * std::min(line.z, 1.0));
    for (const ServiceEntry& entry : row) {
      tangent.slopes[entry.index] +=
          level * (line.Slope(entry) + ChanceTangent::kRounding * entry.value);
    }
  }

  // A chosen entry gains against the level of the chosen ones before it and after it.
  std::optional<Marginals> MarginalsAt(std::span<const uint8_t> x) const {
    std::optional<Overestimator> joining = TightBound(x, 0, {});
    if (!joining.has_value()) return std::nullopt;
    Marginals marginals = {joining->constant, std::move(joining->slopes)};
    std::vector<std::pair<ServiceEntry, double>> chosen;
    for (size_t i = 0; i < table_->rows(); ++i) {
      chosen.clear();
      double before = base_.levels[i];
      for (const ServiceEntry& entry : table_->Row(i)) {
        if (x[entry.index] == 0 || fixings_[entry.index] != Fixing::kFree) continue;
        chosen.emplace_back(entry, std::exchange(before, ServiceTable::After(entry, before)));
      }
      double after = table_->sure(i) ? 0 : 1;
      for (auto each = chosen.rbegin(); each != chosen.rend(); ++each) {
        const auto& [entry, level] = *each;
        const double others = table_->sure(i) ? std::max(level, after) : level * after;
        marginals.gains[entry.index] += ServiceTable::Gain(entry, others);
        after = ServiceTable::After(entry, after);
      }
    }
    for (const int32_t j : support_.variables) {
      if (x[j] != 0) marginals.gains[j] = marginals.gains[j] * (1 - table_->rounding) - kUnderflow;
    }
    return marginals;
  }

  const std::shared_ptr<const ServiceTable> table_;
  const std::vector<Fixing> fixings_;
  Served base_;
  Support support_;
  double magnitude_ = 0;
  NemhauserWolseyCache ends_;
};

}  // namespace

FunctionPtr MakeServiceFunction(ServiceTable table) {
  std::vector<Fixing> free(table.choices(), Fixing::kFree);
  return std::make_shared<ServiceFunction>(std::make_shared<ServiceTable>(std::move(table)),
                                           std::move(free));
}

}  // namespace cornercut::core
