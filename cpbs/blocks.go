package cpbs

// A PenaltyBlock is the Primal for Weight·f. It carries J(x) from step to step.
type PenaltyBlock[F Float] struct {
	Weight float64
	f      Penalty[F]
	mapped []F
}

// NewPenaltyBlock returns the block for a solve that starts at x, with Weight 1.
func NewPenaltyBlock[F Float](f Penalty[F], x []F) *PenaltyBlock[F] {
	b := &PenaltyBlock[F]{Weight: 1, f: f, mapped: make([]F, len(x))}
	f.Space().Duality(b.mapped, x)
	return b
}

// Descend implements Primal.
func (b *PenaltyBlock[F]) Descend(next, _, w []F, steps Steps) {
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
	b := &FidelityBlock[F]{T: t, g: g, p: p, mapped: make([]F, len(p)), image: make([]F, len(p))}
	g.Space().Dual().Duality(b.mapped, p)
	return b
}

// Ascend implements Term.
func (b *FidelityBlock[F]) Ascend(xHat []F, sigma float64) {
	b.T.Apply(b.image, xHat)
	addScaled(b.mapped, sigma, b.image)
	if b.Offset != nil {
		addScaled(b.mapped, sigma, b.Offset)
	}
	b.g.ConjugateResolvent(b.p, b.mapped, sigma)
}

// AddAdjoint implements Term.
func (b *FidelityBlock[F]) AddAdjoint(dst []F) { b.T.AddAdjoint(dst, b.p) }

// Gain implements WatchedTerm.
func (b *FidelityBlock[F]) Gain(d []F) float64 {
	b.T.Apply(b.image, d)
	norm := b.g.Space().Norm(b.image)
	return norm * norm
}

// Moved implements WatchedTerm.
func (*FidelityBlock[F]) Moved(_, _ float64) {}
