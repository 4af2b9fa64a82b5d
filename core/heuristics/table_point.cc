// Keeps each row's level and each choice's gain. A change touches only the rows whose level moves,
// and in a sure row only the entries above the lower level.

#include <algorithm>
#include <vector>

#include "core/functions/service/service_table.h"
#include "core/heuristics/set_point.h"

namespace cornercut::core {
namespace {

class TablePoint : public SetPoint {
 public:
  TablePoint(const ServiceTable& table, int32_t num_variables, Meter& meter)
      : table_(table), meter_(meter), levels_(table.weights), chosen_(table.choices()) {
    if (std::ssize(chosen_) > num_variables) Choose(num_variables);
  }

  double value() const override { return value_; }

  void Set(int32_t variable, bool chosen) override {
    if (chosen && gains_.empty()) return Choose(variable);
    FindGains();
    chosen_[variable] = chosen ? 1 : 0;
    for (const ServiceEntry& entry : table_.Column(variable)) {
      double& level = levels_[entry.index];
      const double after = chosen ? ServiceTable::After(entry, level) : LevelWithout(entry);
      value_ += Move(entry.index, after, gains_);
      level = after;
    }
  }

  double Exchange(int32_t out, std::span<double> changes) override {
    FindGains();
    trial_ = gains_;
    double leaving = 0;
    if (out >= 0) {
      chosen_[out] = 0;
      for (const ServiceEntry& entry : table_.Column(out))
        leaving += Move(entry.index, LevelWithout(entry), trial_);
      chosen_[out] = 1;
    }
    for (size_t j = 0; j < changes.size(); ++j) changes[j] = leaving + trial_[j];
    meter_.Add(static_cast<Work>(changes.size()));
    return leaving;
  }

 private:
  void Choose(int32_t choice) {
    chosen_[choice] = 1;
    value_ += table_.Choose(choice, levels_);
    meter_.Add(static_cast<Work>(table_.Column(choice).size()));
  }

  // They wait until the first point is complete, which leaves few entries above their level.
  void FindGains() {
    if (!gains_.empty()) return;
    gains_.resize(table_.choices());
    for (size_t i = 0; i < table_.rows(); ++i) {
      for (const ServiceEntry& entry : table_.Row(i)) {
        const double gain = ServiceTable::Gain(entry, levels_[i]);
        meter_.Add(2);
        if (gain == 0) break;
        gains_[entry.index] += gain;
      }
    }
  }

  // The entry's choice is no longer marked as chosen.
  double LevelWithout(const ServiceEntry& gone) const {
    if (table_.sure(gone.index) && gone.value < levels_[gone.index]) return levels_[gone.index];
    double level = table_.weights[gone.index];
    for (const ServiceEntry& entry : table_.Row(gone.index)) {
      meter_.Add(1);
      if (chosen_[entry.index] == 0) continue;
      level = ServiceTable::After(entry, level);
      if (table_.sure(gone.index)) break;
    }
    return level;
  }

  // Adds what a row's new level does to the gains, and returns what it does to the value.
  double Move(size_t row, double after, std::span<double> gains) const {
    const double level = levels_[row];
    meter_.Add(3);
    if (after == level) return 0;
    for (const ServiceEntry& entry : table_.Row(row)) {
      const double change = ServiceTable::Gain(entry, after) - ServiceTable::Gain(entry, level);
      if (change == 0) break;
      gains[entry.index] += change;
      meter_.Add(1.5);
    }
    return table_.sure(row) ? after - level : level - after;
  }

  const ServiceTable& table_;
  Meter& meter_;
  std::vector<double> levels_, gains_, trial_;
  std::vector<uint8_t> chosen_;
  double value_ = 0;
};

}  // namespace

std::unique_ptr<SetPoint> MakeTablePoint(const ServiceTable& table, int32_t num_variables,
                                         Meter& meter) {
  return std::make_unique<TablePoint>(table, num_variables, meter);
}

}  // namespace cornercut::core
