// Package revision knows the solvers whose results may lie on disk. Other code
// asks what a solver did, and never which one it was.
package revision

import "github.com/phaseret/phaseret/holo"

// A Number counts the changes of the solver after which its views no longer
// match earlier ones. Version strings cannot, as development builds share one.
type Number int

// A Solver says what one revision did.
type Solver struct {
	DefaultPenalty holo.Penalty
	// SeeksEmptyBeam is false if it set the median of a linear method's phase to zero.
	SeeksEmptyBeam bool
	// WhitensNoise says that it sharpened counts whose noise was blurred.
	WhitensNoise bool
	// WeighsByData says that it chose the weight from the data, and not by a rule.
	WeighsByData bool
	// MistakesLight says that it could take a wide specimen for smooth light.
	MistakesLight bool
	// ChoosesMaterial says that it chose the material and the sign by their score, and recorded them.
	ChoosesMaterial bool

	// The rest are words of the methods paragraph, on any penalty but holo.Sobolev.

	// Curvature and TV name those penalties. QUANTITY stands for what was retrieved.
	Curvature, TV string
	// Remark, OnEmptyBeam and Grids say how they were applied. OnEmptyBeam has no
	// full stop, as it may hold for only some views.
	Remark, OnEmptyBeam, Grids string
	// StepsCounted qualifies the number of Newton steps.
	StepsCounted string
}

// solvers is indexed by Number. To add a revision, append it, and change no other.
var solvers = [...]Solver{
	{
		DefaultPenalty: holo.TV, WeighsByData: true, MistakesLight: true,
		TV:     "a total-variation penalty with a sparsity term on the background",
		Remark: "The penalty's bias was reduced by a Bregman step on the low spatial frequencies and by reweighting the sparsity term.",
	},
	{
		DefaultPenalty: holo.Curvature, SeeksEmptyBeam: true, WhitensNoise: true,
		Curvature:    "the ℓ1 norms of the slope and the curvature of the QUANTITY",
		TV:           "a total-variation penalty",
		Remark:       "The penalty was scaled with the square root of the fluence and reweighted by the local roughness, and its bias at low spatial frequencies was reduced.",
		OnEmptyBeam:  "A sparsity term acted on the empty beam",
		Grids:        "The fit went from coarse to fine grids.",
		StepsCounted: "on the finest grid",
	},
	{
		DefaultPenalty: holo.Curvature, SeeksEmptyBeam: true, WhitensNoise: true, ChoosesMaterial: true,
		Curvature:    "the ℓ1 norms of the slope and the curvature of the QUANTITY",
		TV:           "a total-variation penalty",
		Remark:       "The penalty was scaled with the square root of the fluence and reweighted by the local roughness, and its bias at low spatial frequencies was reduced.",
		OnEmptyBeam:  "A sparsity term acted on the empty beam",
		Grids:        "The fit went from coarse to fine grids.",
		StepsCounted: "on the finest grid",
	},
}

const (
	// First recorded no revision.
	First Number = 0
	// Present is the solver of this program.
	Present = Number(len(solvers) - 1)
	// lastUnstated is the last whose report.json has no solver_revision.
	lastUnstated Number = 1
)

// Solver takes a revision that is newer than this program for the present one.
func (n Number) Solver() Solver { return solvers[min(max(n, First), Present)] }

// IsEarlier reports a solver whose views do not match those of this program.
func (n Number) IsEarlier() bool { return n < Present }

// Light returns what to assume when solving again what this revision found to be lit so.
func (n Number) Light(found, asked holo.Light) holo.Light {
	if n.Solver().MistakesLight && found == holo.SmoothLight {
		return asked
	}
	return found
}

// InReport is the solver_revision of report.json, which is left out if 0.
func (n Number) InReport() Number {
	if n <= lastUnstated {
		return 0
	}
	return n
}

// OfReport undoes InReport: where none is stated, the report's keys show it.
func OfReport(stated Number, hasEmptyBeam bool) Number {
	if hasEmptyBeam {
		return max(stated, lastUnstated)
	}
	return stated
}
