// Makes sums of terms.

#ifndef CORNERCUT_CLIENT_FORMATS_TERM_SUM_H_
#define CORNERCUT_CLIENT_FORMATS_TERM_SUM_H_

#include <vector>

#include "client/formats/decimal.h"
#include "client/formats/problem.h"

namespace cornercut::formats {

// A term's variables may come in any order, and a repeat counts once. Like terms
// are added as decimals. `too_long`, if given, is set when whole numbers add up to
// one that no double holds.
TermSum MergeTerms(std::vector<Term> terms, bool* too_long = nullptr);

// The coefficient of the term with no variables.
double ConstantOf(const TermSum& sum);

// Takes the constant out of a body whose terms are merged. False if a side then is a
// whole number that no double holds.
bool MoveConstantToSides(Inequality& constraint);

bool IsNonlinear(const TermSum& sum);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_TERM_SUM_H_
