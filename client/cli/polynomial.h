// Brings a sum of terms to the canonical form of a Polynomial.

#ifndef CORNERCUT_CLIENT_CLI_POLYNOMIAL_H_
#define CORNERCUT_CLIENT_CLI_POLYNOMIAL_H_

#include <vector>

#include "client/cli/problem.h"

namespace cornercut::cli {

// A term's variables may come in any order, and a repeat counts once. Like terms
// are added in the order given, so the result is the same on every platform.
Polynomial MergeTerms(std::vector<Term> terms);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_POLYNOMIAL_H_
