// What a user adds to a function that is no polynomial: how many to choose, how often, and which.

#ifndef CORNERCUT_CLIENT_FORMATS_CHOICES_H_
#define CORNERCUT_CLIENT_FORMATS_CHOICES_H_

#include "client/formats/problem.h"
#include "client/formats/source.h"

namespace cornercut::formats {

// Puts the source's budget, replicates and fixed choices into the problem, or fails.
void ApplyChoices(Source& source, Problem& problem);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_CHOICES_H_
