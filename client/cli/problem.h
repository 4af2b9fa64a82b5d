// The readers' form of a problem, under the names that `solve` uses.

#ifndef CORNERCUT_CLIENT_CLI_PROBLEM_H_
#define CORNERCUT_CLIENT_CLI_PROBLEM_H_

#include "client/formats/decimal.h"
#include "client/formats/problem.h"
#include "client/formats/term_sum.h"

namespace cornercut::cli {

using formats::AsWritten, formats::CommonStep, formats::Decimal, formats::DecimalSum,
    formats::DesignData, formats::Inequality, formats::kInfinity, formats::kMaxExactInteger,
    formats::LooksRounded, formats::MergeTerms, formats::Problem, formats::RoundingOf,
    formats::Term, formats::TermSum, formats::Variable;

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_PROBLEM_H_
