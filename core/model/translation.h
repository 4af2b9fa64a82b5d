// A model in the terms of a program, before any presolve: products are back in place of
// their columns, customers have become a function, and the rows that only linearise them are gone.

#ifndef CORNERCUT_CORE_MODEL_TRANSLATION_H_
#define CORNERCUT_CORE_MODEL_TRANSLATION_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/base/control.h"
#include "core/model/finding/customers.h"
#include "core/model/finding/gates.h"
#include "core/model/images.h"
#include "core/model/model.h"
#include "core/model/program.h"

namespace cornercut::core {

// Immutable, so any number of threads may share it.
class Translation {
 public:
  // If `control` stops it, it finds fewer products.
  Translation(Model model, const Control& control);

  const Model& model() const { return model_; }
  std::span<const Domain> domains() const { return domains_; }
  const FoundGates& found() const { return found_; }
  // Gates or customers.
  bool found_any() const { return !found_.gates.empty() || customers_.has_value(); }
  size_t ByteSize() const;

  // Its rows still have their constants and errors. If `control` stops it, some are missing.
  Program MakeProgram(const Control& control) const;

  // A value for each column of the model, from a point of that program.
  std::vector<double> ColumnValues(const Point& point) const;

  // Fixes what a column's narrower bounds imply. False if that contradicts `fixings`.
  bool Narrow(int32_t column, double lower, double upper, std::span<Fixing> fixings) const;

  int32_t ColumnOf(int32_t variable) const { return images_.variable_columns[variable]; }

 private:
  Expression Translate(const Multilinear& terms, double sign) const;
  void AddRows(Program& program, const Control& control) const;
  void AddConstraint(size_t index, Program& program) const;
  void AddCustomers(const FoundCustomers& customers, Program& program) const;
  // Returns a new priced column that stands for the function of these columns.
  PricedEntry AddFunction(FunctionPtr function, std::span<const int32_t> columns,
                          Program& program) const;

  const Model model_;
  const std::vector<Domain> domains_;
  const std::optional<FoundCustomers> customers_;
  const FoundGates found_;
  const ColumnImages images_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_TRANSLATION_H_
