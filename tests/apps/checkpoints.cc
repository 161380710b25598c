#include "workspace.h"

namespace crest::test
{
namespace
{
class Checkpoints : public Workspace
{
protected:
  /// Starts a run, and sends it a signal some time after its history has @p n_rows rows.
  Result interrupted(const Settings &settings, const std::string &signal, const int n_rows,
                     const std::string &delay = "0")
  {
    fs::remove_all(directory / "output");
    return shell(command("crest-diffusion", arguments(settings)) +
                 " & pid=$!; until [ $(cat output/history.csv 2>/dev/null | wc -l) -gt " +
                 std::to_string(n_rows) + " ] || ! kill -0 $pid; do sleep 0.005; done; sleep " +
                 delay + "; kill -" + signal + " $pid; wait $pid");
  }

  const Settings l_shape{{"Benchmark", "l-shape"},
                         {"Checkpoints", "true"},
                         {"Names", "element-3x3, certified"},
                         {"Maximum cycles", "9"},
                         {"Fields", "none"}};
  const Settings resume{{"--resume", ""}}, shorter{{"Maximum cycles", "5"}};
};
} // namespace

TEST_F(Checkpoints, ResumeOnAnotherNumberOfRanks)
{
  for (const Settings &variant :
       std::vector<Settings>{{},
                             {{"Refinement", "forest"}, {"Coarsening fraction", "0.2"}},
                             {{"Element", "Han"}, {"Names", "tangential"}}})
  {
    const Result unbroken = diffusion(l_shape + variant);
    EXPECT_EQ(diffusion(l_shape + variant + shorter, 3).history.size(), 5);
    EXPECT_TRUE(same_history(unbroken, diffusion(l_shape + variant + resume, 2)))
        << testing::PrintToString(variant);
  }
}

TEST_F(Checkpoints, ResumeStokesIn3D)
{
  const Settings flow{{"Dimension", "3"},
                      {"Benchmark", "smooth"},
                      {"Checkpoints", "true"},
                      {"Maximum cycles", "3"}};
  const Result unbroken = stokes(flow);
  stokes(flow + Settings{{"Maximum cycles", "2"}}, 2);
  EXPECT_TRUE(same_history(unbroken, stokes(flow + resume)));
}

TEST_F(Checkpoints, AKilledRunResumesToTheSameHistory)
{
  const Settings longer = l_shape + Settings{{"Maximum cycles", "19"}};
  const Result unbroken = diffusion(longer);
  for (const auto &[n_rows, delay] :
       std::map<int, std::string>{{1, "0"}, {2, "0"}, {6, "0.003"}, {11, "0.007"}, {15, "0.02"}})
  {
    EXPECT_EQ(interrupted(longer, "KILL", n_rows, delay).status, 128 + 9);
    EXPECT_TRUE(same_history(unbroken, diffusion(longer + resume))) << n_rows;
  }
}

TEST_F(Checkpoints, ASignalLeavesAHistoryAndACheckpoint)
{
  const Settings unasked = l_shape + Settings{{"Checkpoints", "false"}, {"Maximum cycles", "19"}};
  const Result unbroken = diffusion(unasked);
  for (const auto &[name, number] : std::map<std::string, int>{{"INT", 2}, {"TERM", 15}})
  {
    const Result stopped = interrupted(unasked, name, 3);
    EXPECT_EQ(stopped.status, 128 + number) << stopped.err;
    EXPECT_LT(stopped.history.size(), 19);
    EXPECT_TRUE(same_history(unbroken, diffusion(unasked + resume)));
  }
}

TEST_F(Checkpoints, ADamagedOneIsRefused)
{
  diffusion(l_shape + shorter);
  const std::string whole = read("output/checkpoint.crest"), history = read("output/history.csv");
  const auto flipped = [&](const std::size_t place) {
    return whole.substr(0, place) + static_cast<char>(whole[place] ^ 4) + whole.substr(place + 1);
  };
  for (const std::string &damaged : {std::string(), whole.substr(0, whole.size() / 2), flipped(3),
                                     flipped(16), flipped(50), flipped(whole.size() - 1)})
  {
    write("output/checkpoint.crest", damaged);
    EXPECT_TRUE(is_refused(diffusion(l_shape + resume, damaged.size() == whole.size() ? 1 : 2),
                           {"checkpoint.crest", "damaged"}));
    EXPECT_EQ(read("output/history.csv"), history);
  }
}

TEST_F(Checkpoints, OneOfAnotherProblemIsRefused)
{
  diffusion(l_shape + shorter);
  EXPECT_TRUE(is_refused(diffusion(l_shape + resume + Settings{{"Benchmark", "slit"}}),
                         {"another problem", "Benchmark"}));
  EXPECT_TRUE(is_refused(diffusion(l_shape + resume + Settings{{"Fraction", "0.3"}}),
                         {"another problem", "Fraction"}));

  const Settings defaults{{"Checkpoints", "true"}, {"Maximum cycles", "2"}};
  diffusion(defaults);
  EXPECT_TRUE(is_refused(stokes(defaults + resume), {"another problem"}));
}

TEST_F(Checkpoints, WithoutOneOnlyARunThatWritesThemStartsAnew)
{
  const Settings unasked = l_shape + Settings{{"Checkpoints", "false"}};
  const Result unbroken = diffusion(unasked);
  EXPECT_TRUE(is_refused(diffusion(unasked + resume), {"cannot be opened"}));
  const Result anew = diffusion(l_shape + resume);
  EXPECT_TRUE(same_history(unbroken, anew));
  EXPECT_EQ(count(anew.err, "no checkpoint yet"), 1);
}

// These files must open in every later release. Never write them again.
TEST_F(Checkpoints, Format1Opens)
{
  for (const std::string refinement : {"red-green", "forest"})
  {
    const Settings settings = l_shape + Settings{{"Refinement", refinement}};
    const Result unbroken = diffusion(settings);
    write("output/checkpoint.crest",
          read(in_source("tests/apps/files/format-1-" + refinement + ".crest")));
    EXPECT_TRUE(same_history(unbroken, diffusion(settings + resume))) << refinement;
  }
}
} // namespace crest::test
