package irnm

import (
	"fmt"
	"math"

	"github.com/phaseret/phaseret/cpbs"
)

// Settings give the schedule of α and the rules for stopping.
type Settings struct {
	// Step n uses α = max(FinalAlpha, Alpha·Decayⁿ).
	Alpha, Decay, FinalAlpha float64
	// Inner is the number of CP-BS iterations in a Newton step.
	Inner int
	// MaxSteps limits the number of Newton steps.
	MaxSteps int
	// Tolerance ends the run once α is final and a step changes x by less than
	// this share of its Euclidean norm.
	Tolerance float64
	// NormFloor stands in for that norm if it is larger, so that an x which is
	// only noise around 0 can settle too.
	NormFloor float64
	// Discrepancy, if positive, ends the run once the misfit is no larger.
	Discrepancy float64
	// Threads limits the cores used; 0 means all.
	Threads int
	// Progress, if set, is called after each accepted step.
	Progress func(Step)
}

func (s Settings) check() error {
	switch {
	case !(s.Alpha > 0 && s.FinalAlpha >= 0) || math.IsInf(s.Alpha+s.FinalAlpha, 0):
		return fmt.Errorf("irnm: Alpha is %g and FinalAlpha %g: Alpha must be positive, FinalAlpha not negative, and both finite", s.Alpha, s.FinalAlpha)
	case !(s.Decay > 0 && s.Decay <= 1):
		return fmt.Errorf("irnm: Decay is %g: it must lie in (0, 1]", s.Decay)
	case s.Inner < 1 || s.MaxSteps < 1:
		return fmt.Errorf("irnm: Inner is %d and MaxSteps %d: both must be at least 1", s.Inner, s.MaxSteps)
	}
	return nil
}

// Status says why a run stopped.
type Status int

const (
	// StepLimit means that MaxSteps were done.
	StepLimit Status = iota
	// Settled means that x stopped changing at the final α.
	Settled
	// Explained means that the misfit fell to Discrepancy.
	Explained
	// Stalled means that no share of a step kept the objective from rising, or,
	// with an error, that a step could not be set up.
	Stalled
	// Cancelled means that the context ended.
	Cancelled
)

func (s Status) String() string {
	switch s {
	case StepLimit:
		return "step limit reached"
	case Settled:
		return "solution settled"
	case Explained:
		return "misfit reached the noise level"
	case Stalled:
		return "objective would rise"
	case Cancelled:
		return "cancelled"
	}
	return "unknown status"
}

// Step records one accepted Newton step.
type Step struct {
	Alpha float64
	// Misfit and Penalty are S(T(x)) and R(x) after the step.
	Misfit, Penalty float64
	// Length is the share of the step that the safeguard accepted.
	Length float64
	// Change is ‖xₙ₊₁ − xₙ‖ and Norm is ‖xₙ₊₁‖, both Euclidean.
	Change, Norm float64
}

// Objective returns S + αR.
func (s Step) Objective() float64 { return s.Misfit + s.Alpha*s.Penalty }

// Result describes a finished run.
type Result[F cpbs.Float] struct {
	Status Status
	Steps  []Step
	// Model is T(x) at the returned x.
	Model []F
}
