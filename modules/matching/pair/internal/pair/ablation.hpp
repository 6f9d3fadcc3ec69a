#pragma once

namespace affmatch::detail {

/// Always true, except in the build that `./run ablation` and `./run confidence` make. That one switches off the parts
/// named in the environment variable AFFMATCH_WITHOUT, and reports on standard error which were asked about. Ask only
/// where the part would act, so that the pairs on which it does not need not be run again.
bool isEnabled(const char* part);

}  // namespace affmatch::detail
