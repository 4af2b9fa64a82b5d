// The envelope of a D-optimal function.

#include <cmath>
#include <memory>
#include <utility>

#include "core/functions/design.h"
#include "core/rounding.h"

namespace cornercut::core {
namespace {

class DesignGains : public GainOracle {
 public:
  DesignGains(const Design& design, const InformationFactor& base, const Control& control)
      : design_(design), base_(base), control_(control), factor_(base) {}

  double Gains(std::span<const int32_t> order, std::span<double> gains) override {
    factor_ = base_;
    for (const int32_t position : order) {
      gains[position] = design_.AddBlock(design_.support().variables[position], factor_, control_);
      if (std::isnan(gains[position])) return gains[position];
    }
    // A sum along the order is the difference of two sums from the empty set.
    return 2 * design_.error();
  }

 private:
  const Design& design_;
  const InformationFactor& base_;
  const Control& control_;
  InformationFactor factor_;
};

class DesignEnvelope : public Envelope {
 public:
  DesignEnvelope(const Design& design, Design::Base base, std::span<const double> apex)
      : Envelope(design.support(), apex, AddUp(design.empty_value(), base.gain + design.error()),
                 /*rounding=*/0),
        design_(design),
        base_(std::move(base.factor)) {}

  std::unique_ptr<GainOracle> MakeGainOracle(const Control& control) const override {
    return std::make_unique<DesignGains>(design_, base_, control);
  }

 private:
  const Design& design_;
  InformationFactor base_;
};

}  // namespace

std::unique_ptr<Envelope> MakeDesignEnvelope(const Design& design, std::span<const double> apex,
                                             const Control& control) {
  return std::make_unique<DesignEnvelope>(design, design.MakeBase(control), apex);
}

}  // namespace cornercut::core
