package methods

import (
	"github.com/phaseret/phaseret/holo"
)

// This file describes the earlier solver, whose stored results stay as they are.

func (f fit) earlier() bool { return f.emptyBeam == nil }

func (a Account) allEarlier() bool { return len(a.where(fit.earlier).fits) == len(a.fits) }

func earlierPenalty(penalty holo.Penalty) (name, remark string) {
	if penalty == holo.Sobolev {
		return sobolevPenalty, ""
	}
	return "a total-variation penalty with a sparsity term on the background",
		"The penalty's bias was reduced by a Bregman step on the low spatial frequencies and by reweighting the sparsity term."
}

func (a Account) earlierZero() string {
	if a.newton() {
		return ""
	}
	return "The median phase was set to zero."
}

// earlierViews tells of the exceptions in a scan that both solvers worked on.
func (a Account) earlierViews() string {
	earlier := a.where(fit.earlier)
	if len(earlier.fits) == 0 || a.allEarlier() {
		return ""
	}
	text := "An earlier version of the solver was used instead" + a.among(earlier) + "; it did not search for the empty beam, and "
	if !a.newton() {
		return text + "set the median phase to zero."
	}
	penalty, _ := earlierPenalty(a.options.Penalty)
	return text + "used " + penalty + "."
}
