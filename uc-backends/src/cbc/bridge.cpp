// CBC 2.10's C interface cannot interrupt a solve or report progress, so this bridge reaches its C++ one.
// The structs and constants mirror bridge.rs.

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <CbcOrClpParam.hpp>
#include <CbcSolver.hpp>
#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#include <ClpSolve.hpp>
#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <cmath>
#include <csetjmp>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <new>
#include <string>
#include <vector>

extern "C" {
struct Rows {
  int count;
  const double *lower, *upper;
  const int *starts, *columns;
  const double *coefficients;
};

struct Observer {
  const void *watch;
  bool (*should_stop)(const void *watch);
  void (*report)(const void *watch, double objective, double bound);
};

struct Outcome {
  int status;
  bool has_solution;
  // A linear program was cut short, which CBC may take for infeasible; nothing it proved afterwards holds.
  bool is_tainted;
  double bound;
  long long iterations;
};
}

namespace {
enum Status { kOptimal, kInfeasible, kUnbounded, kWorkLimit, kStopped, kTrouble, kOutOfMemory };
constexpr double kNoBound = -1e100;
constexpr int kStoppedOnGap = 2;

FILE *log_file(bool verbose) {
  static FILE *const nowhere = std::fopen("/dev/null", "w");
  return verbose || !nowhere ? stderr : nowhere;
}

// Some messages ignore the log level. Only C and C++ streams are diverted: Rust's standard output stays as it is.
class DivertedOutput {
 public:
  explicit DivertedOutput(bool verbose) : file_(stdout), buffer_(std::cout.rdbuf(std::cerr.rdbuf())) {
#if defined(__GLIBC__) || defined(__APPLE__)
    stdout = log_file(verbose);
#endif
  }
  ~DivertedOutput() {
#if defined(__GLIBC__) || defined(__APPLE__)
    stdout = file_;
#endif
    std::cout.rdbuf(buffer_);
  }

 private:
  FILE *file_;
  std::streambuf *buffer_;
};

// Clp takes over Ctrl-C at the start of a cold solve, also in copies that CBC makes. Its first events hand it back.
class CtrlCHandler {
 public:
  CtrlCHandler() { sigaction(SIGINT, nullptr, &original_); }
  ~CtrlCHandler() { restore(); }
  void restore() const { sigaction(SIGINT, &original_, nullptr); }

 private:
  struct sigaction original_;
};

struct Search {
  Observer observer;
  Outcome *outcome;
  int stop_requests;
  double proven_bound;
  CtrlCHandler ctrl_c;
};

class SimplexEvents : public ClpEventHandler {
 public:
  SimplexEvents(Search *search, int patience) : search_(search), patience_(patience) {}
  ClpEventHandler *clone() const override { return new SimplexEvents(*this); }
  int event(Event event) override {
    if (event == presolveStart || event == presolveSize || event == endOfCreateRim) search_->ctrl_c.restore();
    const bool stops = event == endOfIteration && search_->observer.should_stop(search_->observer.watch) &&
                       ++search_->stop_requests > patience_;
    search_->outcome->is_tainted |= stops;
    return stops ? 0 : -1;
  }

 private:
  Search *search_;
  int patience_;
};

class TreeEvents : public CbcEventHandler {
 public:
  explicit TreeEvents(Search *search) : search_(search) {}
  CbcEventHandler *clone() const override { return new TreeEvents(*this); }
  CbcAction event(CbcEvent event) override {
    const bool is_progress = event == node || event == solution || event == heuristicSolution;
    // A heuristic's own small search has a parent, and a bound that holds only for its part.
    if (is_progress && !model_->parentModel() && !search_->outcome->is_tainted) {
      if (event == node) search_->proven_bound = model_->getBestPossibleObjValue();
      search_->observer.report(search_->observer.watch, model_->getObjValue(), search_->proven_bound);
    }
    if (!search_->observer.should_stop(search_->observer.watch)) return noAction;
    // Cut loops and heuristics look at the clock, not at the reply.
    model_->setMaximumSeconds(0);
    return event == node ? stop : noAction;
  }

 private:
  Search *search_;
};

int ignore_phase(CbcModel *, int) { return 0; }

template <class Action>
int guarded(Action action) {
  try {
    return action();
  } catch (const std::bad_alloc &) {
    return kOutOfMemory;
  } catch (...) {
    return kTrouble;
  }
}

thread_local sigjmp_buf *way_out = nullptr;

void leave_by_way_out(int) {
  if (way_out) siglongjmp(*way_out, 1);
}

// Debian builds CBC with its assertions, and rounding on extreme data can trip one. That ends the search as trouble, at
// the cost of the search's memory, rather than ending the program.
template <class Action>
int surviving_assertions(Action action) {
  struct sigaction ours = {}, original;
  ours.sa_handler = leave_by_way_out;
  sigaction(SIGABRT, &ours, &original);
  sigjmp_buf here;
  volatile int status = kTrouble;
  if (sigsetjmp(here, 1) == 0) {
    way_out = &here;
    status = guarded(action);
  }
  way_out = nullptr;
  sigaction(SIGABRT, &original, nullptr);
  return status;
}

int simplex_status(const ClpSimplex &lp) {
  switch (lp.status()) {
    case 0: return kOptimal;
    case 1: return kInfeasible;
    case 2: return kUnbounded;
    case 3: return kWorkLimit;
    case 5: return kStopped;
    default: return kTrouble;
  }
}

int search_status(const CbcModel &model) {
  if (model.isContinuousUnbounded() || model.isProvenDualInfeasible()) return kUnbounded;
  if (model.isProvenOptimal()) return kOptimal;
  if (model.isProvenInfeasible()) return kInfeasible;
  if (model.isNodeLimitReached() || model.isSolutionLimitReached()) return kWorkLimit;
  return model.status() == 1 || model.status() == 5 ? kStopped : kTrouble;
}

// After a restart on a smaller model, CBC calls its search complete if that model merely reached the gap. So a
// complete search proves only that no solution is better by more than the gap.
double final_bound(const CbcModel &model) {
  const double stated = model.getBestPossibleObjValue(), share = model.getAllowableFractionGap();
  if (!model.isProvenOptimal() || model.secondaryStatus() == kStoppedOnGap) return stated;
  if (share >= 1) return kNoBound;
  const double objective = model.getObjValue();
  return std::min(stated, objective - std::max(model.getAllowableGap(), std::abs(objective) * share / (1 - share)));
}
}  // namespace

extern "C" {
ClpSimplex *uc_clp_new() {
  ClpSimplex *lp = new ClpSimplex();
  lp->messageHandler()->setFilePointer(log_file(false));
  lp->setLogLevel(0);
  return lp;
}

void uc_clp_delete(ClpSimplex *lp) { delete lp; }

int uc_clp_grow(ClpSimplex *lp, int columns, const Rows *rows) {
  return guarded([&] {
    if (!lp->matrix()) {
      const int start = 0;
      lp->loadProblem(0, 0, &start, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
    }
    const int added = columns - lp->numberColumns();
    const std::vector<int> starts(added + 1, 0);
    if (added > 0) lp->addColumns(added, nullptr, nullptr, nullptr, starts.data(), nullptr, nullptr);
    if (rows->count > 0) {
      lp->addRows(rows->count, rows->lower, rows->upper, rows->starts, rows->columns, rows->coefficients);
    }
    return kOptimal;
  });
}

void uc_clp_set_column(ClpSimplex *lp, int column, double lower, double upper, double cost) {
  lp->setColumnBounds(column, lower, upper);
  lp->setObjectiveCoefficient(column, cost);
}

void uc_clp_set_row(ClpSimplex *lp, int row, double lower, double upper) { lp->setRowBounds(row, lower, upper); }

void uc_clp_set_offset(ClpSimplex *lp, double offset) { lp->setObjectiveOffset(-offset); }

// Returns whether Clp has the option, under the name that the cbc program uses.
bool uc_clp_set_option(ClpSimplex *lp, const char *name, double value) {
  const std::string option = name;
  if (option == "primaltolerance") lp->setPrimalTolerance(value);
  else if (option == "dualtolerance") lp->setDualTolerance(value);
  else if (option == "maxiterations") lp->setMaximumIterations(static_cast<int>(value));
  else return false;
  return true;
}

void uc_clp_solve(ClpSimplex *lp, bool skips_presolve, bool verbose, Observer observer, Outcome *outcome, double *values,
                  double *duals, double *reduced_costs) {
  Search search{observer, outcome, 0, kNoBound, {}};
  outcome->status = guarded([&] {
    lp->messageHandler()->setFilePointer(log_file(verbose));
    lp->setLogLevel(verbose ? 1 : 0);
    const SimplexEvents events(&search, 0);
    lp->passInEventHandler(&events);
    if (skips_presolve) {
      lp->dual();
    } else {
      ClpSolve settings;
      settings.setSolveType(ClpSolve::useDual);
      settings.setSpecialOption(2, 1);  // Leave Ctrl-C to the program.
      lp->initialSolve(settings);
    }
    outcome->iterations = lp->numberIterations();
    // Optimal only as scaled, or a verdict that the dual method reaches through artificial bounds.
    if (!outcome->is_tainted && (lp->status() == 0 ? lp->secondaryStatus() != 0 : lp->status() != 3)) {
      const int scaling = lp->scalingFlag();
      lp->scaling(0);
      lp->primal(1);
      lp->scaling(scaling);
      outcome->iterations += lp->numberIterations();
    }
    // The primal method can give up on an infeasible problem. With no costs, the dual one needs no artificial bounds.
    if (!outcome->is_tainted && lp->status() == 4) {
      ClpSimplex costless(*lp);
      for (int column = 0; column < costless.numberColumns(); ++column) costless.setObjectiveCoefficient(column, 0);
      costless.allSlackBasis(true);
      costless.dual();
      if (costless.status() == 1) lp->setProblemStatus(1);
    }
    outcome->has_solution = lp->status() == 0;
    if (outcome->has_solution) {
      std::copy_n(lp->primalColumnSolution(), lp->numberColumns(), values);
      std::copy_n(lp->dualRowSolution(), lp->numberRows(), duals);
      std::copy_n(lp->dualColumnSolution(), lp->numberColumns(), reduced_costs);
    }
    return simplex_status(*lp);
  });
  const ClpEventHandler no_events;
  lp->passInEventHandler(&no_events);
}

// Returns 0 if the cbc program would accept the option, 1 if it has no such option, 2 if the value is wrong.
int uc_cbc_check_option(const char *name, const char *value) {
  CbcSolverUsefulData data;
  for (const CbcOrClpParam &parameter : data.parameters_) {
    if (parameter.matches(name) != 1) continue;
    // Types below 101 take a real number, below 201 a whole one, below 401 a word; the rest are actions.
    const int type = parameter.type();
    if (type > 400) return 1;
    if (type > 200) return parameter.parameterOption(value) < 0 ? 2 : 0;
    char *end = nullptr;
    const double number = type > 100 ? std::strtol(value, &end, 10) : std::strtod(value, &end);
    const double least = type > 100 ? parameter.lowerIntValue() : parameter.lowerDoubleValue();
    const double most = type > 100 ? parameter.upperIntValue() : parameter.upperDoubleValue();
    return *value && !*end && least <= number && number <= most ? 0 : 2;
  }
  return 1;
}

// `start` holds a value or NaN for each column.
void uc_cbc_solve(ClpSimplex *lp, const bool *is_integer, const double *start, int argument_count,
                  const char **arguments, bool verbose, Observer observer, Outcome *outcome, double *values) {
  Search search{observer, outcome, 0, kNoBound, {}};
  const DivertedOutput diverted(verbose);
  outcome->bound = kNoBound;
  outcome->status = surviving_assertions([&] {
    const int columns = lp->numberColumns();
    OsiClpSolverInterface solver(lp, false);
    ClpSolve settings;
    settings.setSpecialOption(2, 1);  // Leave Ctrl-C to the program.
    solver.setSolveOptions(settings);
    std::vector<std::pair<std::string, double>> named_start;
    for (int column = 0; column < columns; ++column) {
      if (is_integer[column]) solver.setInteger(column);
      if (is_integer[column] && start[column] == start[column]) {
        named_start.emplace_back(solver.getColName(column), start[column]);
      }
    }
    // The patience lets the search stop cleanly, and rebuild its solution, before a long simplex run is cut short.
    const SimplexEvents simplex_events(&search, 5000);
    solver.getModelPtr()->passInEventHandler(&simplex_events);

    CbcModel model(solver);
    CbcSolverUsefulData data;
    CbcMain0(model, data);
    data.noPrinting_ = !verbose;
    data.useSignalHandler_ = false;
    const TreeEvents tree_events(&search);
    model.passInEventHandler(&tree_events);
    model.setMIPStart(named_start);
    CbcMain1(argument_count, arguments, model, ignore_phase, data);

    outcome->has_solution = model.bestSolution() && model.getNumCols() == columns;
    if (outcome->has_solution) std::copy_n(model.bestSolution(), columns, values);
    outcome->bound = outcome->is_tainted ? search.proven_bound : final_bound(model);
    outcome->iterations = model.getIterationCount();
    return search_status(model);
  });
}
}
