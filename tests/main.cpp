#define BOOST_TEST_MODULE affmatch
#include <hwy/targets.h>

#include <boost/test/unit_test.hpp>
#include <string>

/// `-- --baseline` confines the kernels to the instruction set that every processor of this architecture has.
struct InstructionSet {
  InstructionSet() {
    const auto& suite = boost::unit_test::framework::master_test_suite();
    if (suite.argc > 1 && std::string(suite.argv[1]) == "--baseline")
      hwy::SetSupportedTargetsForTest(HWY_STATIC_TARGET);
  }
};

BOOST_TEST_GLOBAL_FIXTURE(InstructionSet);
