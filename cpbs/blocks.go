package cpbs

import (
	"errors"
	"reflect"
)

// A PenaltyBlock is the Primal for Weight·f. It carries J(x) from step to step.
type PenaltyBlock[F Float] struct {
	Weight float64
	f      Penalty[F]
	mapped []F
}

// NewPenaltyBlock returns the block for a solve that starts at x, with Weight 1.
func NewPenaltyBlock[F Float](f Penalty[F], x []F) *PenaltyBlock[F] {
	require(checker.Present("the penalty", reflect.ValueOf(f)))
	require(checkLength(f.Space(), len(x)))
	b := &PenaltyBlock[F]{Weight: 1, f: f, mapped: make([]F, len(x))}
	f.Space().Duality(b.mapped, x)
	return b
}

func (b *PenaltyBlock[F]) fits(n int) error { return checkUnknowns("PenaltyBlock", len(b.mapped), n) }

// Descend implements Primal.
func (b *PenaltyBlock[F]) Descend(next, _, w []F, steps Steps) {
	require(b.fits(len(next)), checkLen("w", w, len(next)))
	addScaled(b.mapped, -steps.Tau, w)
	b.f.Resolvent(next, b.mapped, steps.Tau*b.Weight)
}

// A FidelityBlock is the WatchedTerm for g(Tx + Offset).
type FidelityBlock[F Float] struct {
	T Operator[F]
	// Offset may be nil.
	Offset           []F
	g                Fidelity[F]
	p, mapped, image []F
}

// NewFidelityBlock returns the block with the dual variable p, which it updates in place.
func NewFidelityBlock[F Float](g Fidelity[F], t Operator[F], p []F) *FidelityBlock[F] {
	require(checker.Present("the fidelity", reflect.ValueOf(g)))
	require(checkLength(g.Space(), len(p)))
	b := &FidelityBlock[F]{T: t, g: g, p: p, mapped: make([]F, len(p)), image: make([]F, len(p))}
	g.Space().Dual().Duality(b.mapped, p)
	return b
}

func (b *FidelityBlock[F]) fits(n int) error {
	if b.g == nil {
		return errors.New("cpbs: the FidelityBlock is empty: make it with NewFidelityBlock")
	}
	if err := checkOperator(b.T); err != nil {
		return err
	}
	rows, cols := b.T.Dims()
	err := errors.Join(checkUnknowns("FidelityBlock", cols, n), checkLen("p", b.p, rows))
	if b.Offset != nil {
		err = errors.Join(err, checkLen("Offset", b.Offset, rows))
	}
	return err
}

// Ascend implements Term.
func (b *FidelityBlock[F]) Ascend(xHat []F, sigma float64) {
	require(b.fits(len(xHat)))
	b.T.Apply(b.image, xHat)
	addScaled(b.mapped, sigma, b.image)
	if b.Offset != nil {
		addScaled(b.mapped, sigma, b.Offset)
	}
	b.g.ConjugateResolvent(b.p, b.mapped, sigma)
}

// AddAdjoint implements Term.
func (b *FidelityBlock[F]) AddAdjoint(dst []F) {
	require(b.fits(len(dst)))
	b.T.AddAdjoint(dst, b.p)
}

// Gain implements WatchedTerm.
func (b *FidelityBlock[F]) Gain(d []F) float64 {
	require(b.fits(len(d)))
	b.T.Apply(b.image, d)
	norm := b.g.Space().Norm(b.image)
	return norm * norm
}

// Moved implements WatchedTerm.
func (*FidelityBlock[F]) Moved(_, _ float64) {}
