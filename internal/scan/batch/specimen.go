package batch

import (
	"context"
	"errors"
	"io/fs"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/stats"
	"github.com/phaseret/phaseret/internal/report/result"
)

// Specimen returns what all views take the specimen for. It is empty until the
// scan is settled, and if an earlier solver did that.
func (f *Folder) Specimen() (result.Specimen, error) {
	settled, err := f.Settlement()
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return settled.Specimen, err
}

// settleSpecimen solves the samples, and elects one specimen. Unless all had it already,
// they are solved again with it, since their weights and masses must be those of the views.
func (s *Scan) settleSpecimen(ctx context.Context, settled *Settlement) (err error) {
	if settled.Samples, err = s.solveSamples(ctx, nil); err != nil {
		return err
	}
	for _, sample := range trusted(settled.Samples) {
		settled.Votes = append(settled.Votes, sample.specimen)
	}
	settled.Specimen = elect(settled.Votes)
	if settled.DeltaBeta != 0 || slices.ContainsFunc(settled.Samples, func(s sample) bool { return s.specimen != settled.Specimen }) {
		settled.Samples, err = s.solveSamples(ctx, &settled.Specimen)
	}
	return err
}

// elect takes the majority's sign, and of those votes the median material and
// β/δ. A tie goes to what assumes less.
func elect(votes []result.Specimen) result.Specimen {
	votes = middle(votes, func(s result.Specimen) holo.Sign { return s.Sign }, holo.Positive, holo.Negative, holo.AnySign)
	votes = middle(votes, func(s result.Specimen) holo.Material { return s.Material }, holo.PurePhase, holo.OneMaterial, holo.FreeAbsorption)
	var ratios []float64
	for _, vote := range votes {
		ratios = append(ratios, vote.BetaDelta())
	}
	elected := result.Specimen{Material: votes[0].Material, Sign: votes[0].Sign}
	if deltaBeta := 1 / stats.Median(ratios); isFinite(deltaBeta) {
		elected.DeltaBeta = deltaBeta
	}
	return elected
}

// middle keeps the votes whose part is the lower median in that order, which is the majority's if there is one.
func middle[T comparable](votes []result.Specimen, part func(result.Specimen) T, order ...T) []result.Specimen {
	votes = slices.Clone(votes)
	slices.SortFunc(votes, func(a, b result.Specimen) int { return slices.Index(order, part(a)) - slices.Index(order, part(b)) })
	median := part(votes[(len(votes)-1)/2])
	return slices.DeleteFunc(votes, func(s result.Specimen) bool { return part(s) != median })
}
