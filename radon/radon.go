// Package radon projects volumes along parallel rays, by the Fourier slice theorem: the spectrum of
// a view is a line through that of the slice, from which a Kaiser-Bessel window interpolates it.
//
// A volume is square slices, with the voxel (row, y, x) at (row·Side + y)·Side + x. Its projections
// have the pixel (view, row, column) at (view·Rows + row)·Width + column. At the angle θ, a point
// that lies x to the right of a slice's middle and y below it falls on the column centre + x·cos θ − y·sin θ.
// The columns are periodic: what leaves a view at one end enters at the other.
package radon

import (
	"errors"
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// Setup describes a volume and its views.
type Setup struct {
	Rows, Side int
	// Width must be of the form 2^a·3^b·5^c with a ≥ 4. It is rounded up to that by [Width].
	Width int
	// Angles are in degrees.
	Angles []float64
	// Window is nil, or has Side factors. A voxel counts by that of its y times that of its x.
	Window []float32
	// Threads limits the cores used; 0 means all. The result does not depend on it.
	Threads int
}

// MaxSide is the largest side of a slice.
const MaxSide = 3840

// mostSamples keeps the offsets of the kernels within 32 bits.
const mostSamples = 1<<31/fft.Element - groupViews*4*MaxSide

// Width returns the least width of a view that has some number of columns.
func Width(columns int) int { return fft.Size(columns) }

// Check returns an error that names what is wrong with s, if anything is.
func (s Setup) Check() error {
	switch {
	case s.Rows < 1 || s.Side < 1 || s.Side > MaxSide:
		return fmt.Errorf("a volume of %d slices of %d × %[2]d voxels is out of range: it needs a slice, of a side from 1 to %d", s.Rows, s.Side, MaxSide)
	case s.Width < 1 || s.Width > 4*MaxSide || s.Width != Width(s.Width):
		return fmt.Errorf("a view cannot be %d columns wide: take a value of radon.Width, up to %d", s.Width, 4*MaxSide)
	case s.Window != nil && len(s.Window) != s.Side:
		return fmt.Errorf("the window has %d factors: give %d, one for each voxel of a side", len(s.Window), s.Side)
	case len(s.Angles) == 0 || slices.ContainsFunc(s.Angles, func(a float64) bool { return a-a != 0 }):
		return errors.New("the angles are missing or not finite: give one for each view")
	case len(s.Angles) > mostSamples/(s.Width+1):
		return fmt.Errorf("%d views of %d columns are too many: take at most %d, or bin them", len(s.Angles), s.Width, mostSamples/(s.Width+1))
	}
	return nil
}

// A Projector is the Radon transform and its exact adjoint. It implements cpbs.Operator, and is
// not safe for concurrent use. Its methods panic if a vector has the wrong length.
type Projector struct {
	setup Setup
	// grid is twice as wide as a slice, and view transforms a projection.
	grid, view fft.Line
	size       int
	// taper undoes the window's effect on the slice, along either axis.
	taper   []float32
	samples samples
	workers []*worker
}

// New returns the projector, with the middle of the slices on the middle of the views.
func New(setup Setup) (*Projector, error) {
	if err := setup.Check(); err != nil {
		return nil, err
	}
	setup.Angles, setup.Threads = slices.Clone(setup.Angles), min(parallel.Threads(setup.Threads), slabs(setup.Rows))
	p := &Projector{setup: setup, size: fft.Size(2 * setup.Side), view: fft.NewLine(setup.Width), workers: make([]*worker, setup.Threads)}
	p.grid, p.taper = fft.NewLine(p.size), taper(setup.Side, p.size)
	kernel.Multiply(p.taper[:len(setup.Window)], p.taper, setup.Window)
	p.layOut()
	p.Centre(slices.Repeat([]float64{float64(setup.Width-1) / 2}, len(setup.Angles)))
	return p, nil
}

// Dims returns the lengths of the projections and of the volume.
func (p *Projector) Dims() (projections, volume int) {
	s := p.setup
	return len(s.Angles) * s.Rows * s.Width, s.Rows * s.Side * s.Side
}

// Apply sets the projections to the sums of the volume along the rays.
func (p *Projector) Apply(projections, volume []float32) {
	p.eachSlab(projections, volume, func(w *worker, s slab) {
		w.fromVolume(s, volume)
		w.interpolate()
		w.toViews(s, projections)
	})
}

// Adjoint sets the volume to the back-projection.
func (p *Projector) Adjoint(volume, projections []float32) {
	p.backProject(volume, projections, func(dst, line []float32) { copy(dst, line) })
}

// AddAdjoint adds the back-projection to the volume.
func (p *Projector) AddAdjoint(volume, projections []float32) {
	p.backProject(volume, projections, add)
}

func (p *Projector) backProject(volume, projections []float32, store func(dst, line []float32)) {
	p.eachSlab(projections, volume, func(w *worker, s slab) {
		w.fromViews(s, projections)
		w.spread()
		w.toVolume(s, volume, store)
	})
}

func (p *Projector) eachSlab(projections, volume []float32, work func(*worker, slab)) {
	if m, n := p.Dims(); len(projections) != m || len(volume) != n {
		panic(fmt.Sprintf("radon: the projections and the volume have %d and %d values, not %d and %d", len(projections), len(volume), m, n))
	}
	parallel.For(p.setup.Threads, slabs(p.setup.Rows), func(worker, index int) {
		if p.workers[worker] == nil {
			p.workers[worker] = p.newWorker()
		}
		work(p.workers[worker], slab{index * slabRows, min(slabRows, p.setup.Rows-index*slabRows)})
	})
}
