package fresnel

import (
	"github.com/phaseret/phaseret/internal/fft"
	"github.com/phaseret/phaseret/internal/kernel"
	"github.com/phaseret/phaseret/internal/parallel"
)

// Operator is T with its derivative and adjoint. It implements irnm.Operator,
// does not allocate after NewOperator, and is not safe for concurrent use.
//
// A phase is a row-major image of the Setup's Grid. A data vector holds all
// distances in the order in which the transform delivers them: see Pack.
//
// With κ = −(i + β/δ), the derivative is T′h = Re(conj(reference)·P(Oh)), where
// reference = 2·conj(κ)·I₀·PO.
type Operator struct {
	setup       Setup
	rows, cols  int
	propagator  *fft.Separable
	transfers   []*fft.Transfer
	transmitted []float32 // O, in row strips
	reference   []float32
	light       []float32
	scratch     [][]float32
	transforms  int

	// The visitors are bound once and take their arguments from here.
	image, data                                  []float32
	distance                                     int
	transmit, detect, perturb, interfere, spread fft.Visitor
	collect                                      fft.Visitor
	relight                                      *parallel.Loop[[]float32]
}

// NewOperator returns T with an illumination of 1.
func NewOperator(setup Setup) (*Operator, error) {
	if err := setup.Check(); err != nil {
		return nil, err
	}
	o := &Operator{setup: setup}
	o.rows, o.cols = setup.Grid()
	o.propagator = fft.NewSeparable(o.rows, o.cols, setup.Rows, setup.Cols, setup.Threads)
	for _, n := range setup.Numbers {
		o.transfers = append(o.transfers, o.propagator.NewTransfer(setup.chirp(n.X, o.cols-setup.Cols), setup.chirp(n.Y, o.rows-setup.Rows)))
	}
	dataLen, phaseLen := o.Dims()
	o.transmitted, o.reference, o.light = kernel.Alloc(2*phaseLen), kernel.Alloc(2*dataLen), kernel.Alloc(dataLen)
	for i := range o.light {
		o.light[i] = 1
	}
	for range parallel.Threads(setup.Threads) {
		o.scratch = append(o.scratch, kernel.Alloc(o.cols*fft.Lanes))
	}
	o.transmit, o.detect = o.transmitBand, o.detectStrip
	o.perturb, o.interfere = o.perturbBand, o.interfereStrip
	o.spread, o.collect = o.spreadStrip, o.collectBand
	o.relight = parallel.NewLoop(setup.Threads, parallel.Chunk, o.relightRange)
	return o, nil
}

// Dims returns the lengths of a data vector and of a phase.
func (o *Operator) Dims() (data, phase int) {
	return len(o.setup.Numbers) * o.frameLen(), o.rows * o.cols
}

// Transforms returns the work done so far, in complex 2-D FFTs.
func (o *Operator) Transforms() int { return o.transforms }

// Relight multiplies the illumination I₀ by the data vector factor. The
// derivative follows, without another Linearize.
func (o *Operator) Relight(factor []float32) { o.relight.Run(len(o.light), factor) }

func (o *Operator) relightRange(factor *[]float32, lo, hi int) float64 {
	kernel.Multiply(o.light[lo:hi], o.light[lo:hi], (*factor)[lo:hi])
	kernel.Modulate(o.reference[2*lo:], o.reference[2*lo:], (*factor)[lo:hi], (hi-lo)/fft.Lanes)
	return 0
}

// Linearize sets value = T(phase), and moves the derivative there.
func (o *Operator) Linearize(value, phase []float32) {
	o.eachDistance(phase, value, (*fft.Separable).Convolve, o.transmit, o.detect)
}

// Apply sets dst = T′h.
func (o *Operator) Apply(dst, h []float32) {
	o.eachDistance(h, dst, (*fft.Separable).Convolve, o.perturb, o.interfere)
}

// AddAdjoint adds T′*q to dst.
func (o *Operator) AddAdjoint(dst, q []float32) {
	o.eachDistance(dst, q, (*fft.Separable).Adjoint, o.spread, o.collect)
}

type propagation func(s *fft.Separable, t *fft.Transfer, fill, read fft.Visitor)

func (o *Operator) eachDistance(image, data []float32, propagate propagation, fill, read fft.Visitor) {
	if dataLen, phaseLen := o.Dims(); len(data) != dataLen || len(image) != phaseLen {
		panic("fresnel: vector lengths differ from Dims")
	}
	o.image, o.data = image, data
	for distance, transfer := range o.transfers {
		o.distance = distance
		propagate(o.propagator, transfer, fill, read)
		o.transforms += 2
	}
}

func (o *Operator) band(index int) []float32 { return o.transmitted[index*o.cols*fft.Element:] }

// stripStart locates a column strip of the current distance in a data vector.
func (o *Operator) stripStart(index int) int {
	return o.distance*o.frameLen() + index*o.setup.Rows*fft.Lanes
}

func (o *Operator) transmitBand(worker, band int, strip []float32) {
	if o.distance == 0 {
		fft.Gather(o.scratch[worker], o.image, o.cols, band)
		kernel.Transmit(o.band(band), o.scratch[worker], float32(o.setup.BetaDelta), o.cols)
	}
	copy(strip, o.band(band))
}

func (o *Operator) detectStrip(_, index int, strip []float32) {
	at := o.stripStart(index)
	kernel.Detect(o.data[at:], o.reference[2*at:], strip, o.light[at:], float32(-2*o.setup.BetaDelta), 2, o.setup.Rows)
}

func (o *Operator) perturbBand(worker, band int, strip []float32) {
	fft.Gather(o.scratch[worker], o.image, o.cols, band)
	kernel.Modulate(strip, o.band(band), o.scratch[worker], o.cols)
}

func (o *Operator) interfereStrip(_, index int, strip []float32) {
	at := o.stripStart(index)
	kernel.Interfere(o.data[at:], o.reference[2*at:], strip, o.setup.Rows)
}

func (o *Operator) spreadStrip(_, index int, strip []float32) {
	at := o.stripStart(index)
	kernel.Modulate(strip, o.reference[2*at:], o.data[at:], o.setup.Rows)
}

func (o *Operator) collectBand(worker, band int, strip []float32) {
	kernel.Interfere(o.scratch[worker], o.band(band), strip, o.cols)
	fft.ScatterAdd(o.image, o.scratch[worker], o.cols, band)
}
