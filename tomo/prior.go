package tomo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

const (
	// airWeight is that of the air's term, as a share of the variation's. airStride is its dual step, likewise.
	airWeight, airStride = 0.1, 0.003
	// wholes is the integer that stands for the largest value of a packed array.
	wholes = 32000
)

// A prior is the term of CP-BS with two parts. The first is α·Σ share·|∇x|; beyond the volume's sides lies air, which anchors its zero.
// The second holds at 0 what comes near it, and may keep matter on one side of 0. No hologram shows a constant
// phase, and a paraboloid looks like another level of the beam, so only the air fixes those.
type prior struct {
	grid
	alpha, low, high float32
	// Each packs two bounded numbers for a voxel, which halves the memory: the dual variables of the slopes
	// in x and y, those of the slope along the rows and of the air, and the shares of the two parts.
	across, along, shares []float32
	// signed is nil, or the air's dual variable if a sign leaves that without a bound.
	signed   []float32
	lines    []priorLines
	firstRow int
	zeros    []float32
}

// priorLines are a worker's scratch. gx has a zero before it.
type priorLines struct{ left, gx, gy, gz, z, above, before, right, share, airShare []float32 }

func newPrior(g grid, alpha float64, sign holo.Sign, s *store) *prior {
	p := &prior{
		grid: g, alpha: float32(alpha), low: -math.MaxFloat32, high: math.MaxFloat32,
		across: g.newVolume(s), along: g.newVolume(s), shares: g.newVolume(s), zeros: kernel.Alloc(g.side), firstRow: g.ownRows().from,
	}
	switch sign {
	case holo.Positive:
		p.low, p.signed = 0, g.newVolume(s)
	case holo.Negative:
		p.high, p.signed = 0, g.newVolume(s)
	case holo.AnySign:
	}
	line := func() []float32 { return kernel.Alloc(g.side) }
	for range g.workers() {
		left := kernel.Alloc(kernel.Lanes + g.side)[kernel.Lanes-1:]
		p.lines = append(p.lines, priorLines{left, left[1:], line(), line(), line(), line(), line(), line(), line(), line()})
	}
	return p
}

// state returns the volumes that carry over from step to step.
func (p *prior) state() [][]float32 {
	if p.signed != nil {
		return [][]float32{p.across, p.along, p.shares, p.signed}
	}
	return [][]float32{p.across, p.along, p.shares}
}

func (p *prior) units() (slope, air float32) { return p.alpha / wholes, airWeight * p.alpha / wholes }

// at returns a line of one of the prior's volumes.
func (p *prior) at(volume []float32, row, y int) []float32 {
	return volume[((row-p.firstRow)*p.side+y)*p.side:][:p.side]
}

// neighbours returns a line of a volume, and those that follow it in x, in y and along the rows.
func (p *prior) neighbours(worker int, slice, next []float32, y int) (here, right, below, behind []float32) {
	here, right, below = p.line(slice, y), p.lines[worker].right, p.zeros
	if right[copy(right, here[1:])] = 0; y < p.side-1 {
		below = p.line(slice, y+1)
	}
	return here, right, below, p.line(next, y)
}

// value leaves out the air, which acts as a constraint.
func (p *prior) value(x []float32) float64 {
	volume := p.extended(x, p.around)
	return p.sum(func(worker, row, y int) float64 {
		l := &p.lines[worker]
		kernel.Unpack(l.share, l.airShare, p.at(p.shares, row, y), 1.0/wholes, 1.0/wholes)
		here, right, below, behind := p.neighbours(worker, volume(row), volume(row+1), y)
		return kernel.SlopeSum(here, right, below, behind, l.share)
	})
}

// adapt takes a smoothed volume. The variation weakens where that has slopes above the knee, and lets go of
// those above edge: it would otherwise shrink the specimen. Where it is within near of 0, there is air.
func (p *prior) adapt(smooth []float32, knee, edge, near float64) {
	volume, ones := p.extended(smooth, p.around), slices.Repeat([]float32{1}, p.side)
	p.eachRow(func(worker, row int) {
		l, slice, next := &p.lines[worker], volume(row), volume(row+1)
		for y := range p.side {
			here, right, below, behind := p.neighbours(worker, slice, next, y)
			kernel.SlopeYield(l.share, here, right, below, behind, float32(knee), float32(edge))
			kernel.Reweight(l.airShare, here, ones, float32(near))
			kernel.Pack(p.at(p.shares, row, y), l.share, l.airShare, wholes, wholes)
		}
	})
}

func (p *prior) Ascend(xHat []float32, sigma float64) {
	volume := p.extended(xHat, p.around)
	unit, airUnit := p.units()
	p.eachRow(func(worker, row int) {
		l, slice, next := &p.lines[worker], volume(row), volume(row+1)
		for y := range p.side {
			across, along, z := p.at(p.across, row, y), p.at(p.along, row, y), p.air(worker, row, y)
			kernel.Unpack(l.share, l.airShare, p.at(p.shares, row, y), 1.0/wholes, 1.0/wholes)
			kernel.Unpack(l.gx, l.gy, across, unit, unit)
			here, right, below, behind := p.neighbours(worker, slice, next, y)
			kernel.SlopeAscend(l.gx, l.gy, l.gz, here, right, below, behind, l.share, float32(sigma), p.alpha)
			kernel.BoundsAscend(z, here, l.airShare, float32(sigma*airStride), airWeight*p.alpha, p.low, p.high)
			kernel.Pack(across, l.gx, l.gy, 1/unit, 1/unit)
			kernel.Pack(along, l.gz, l.z, 1/unit, 1/airUnit)
		}
	})
}

// AddAdjoint is given no vector: the bound takes the adjoint slice by slice, which spares a volume.
func (*prior) AddAdjoint([]float32) {}

// air returns a line of the air's dual variable. It also unpacks the worker's gz.
func (p *prior) air(worker, row, y int) []float32 {
	l := &p.lines[worker]
	unit, airUnit := p.units()
	if kernel.Unpack(l.gz, l.z, p.at(p.along, row, y), unit, airUnit); p.signed != nil {
		return p.at(p.signed, row, y)
	}
	return l.z
}

// duals are the dual variables as they stand, with the neighbouring member's.
type duals struct {
	*prior
	alongRows stack
}

func (p *prior) duals() duals { return duals{p, p.extended(p.along, p.around)} }

// adjoint sets a slice to a base plus the adjoints of both parts.
func (d duals) adjoint(worker, row int, slice, base []float32) {
	l := &d.lines[worker]
	unit, airUnit := d.units()
	gy, above, before := l.gy, l.above, d.alongRows(row-1)
	clear(above)
	clear(l.before)
	for y := range d.side {
		if row > 0 {
			kernel.Unpack(l.before, l.z, d.line(before, y), unit, airUnit)
		}
		kernel.Unpack(l.gx, gy, d.at(d.across, row, y), unit, unit)
		line := d.line(slice, y)
		kernel.Combine(line, d.line(base, y), d.air(worker, row, y), 1, 1)
		kernel.SlopeAdjoint(line, l.left, l.gx, above, gy, l.before, l.gz)
		gy, above = above, gy
	}
}
