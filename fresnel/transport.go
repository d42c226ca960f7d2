package fresnel

import (
	"math"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// transport is the operator of a Setup with Transport: one real filter for
// each distance, of the loss (1 − |O|²)·δ/2β. That is φ for a weak object.
type transport struct {
	o       *Operator
	plan    *fft.Real
	symbols []fft.Symbol
	// transmission is |O|², the derivative of the loss.
	transmission, loss, filtered []float32
}

// contrastTransfer returns the contrast that a weak phase of 1 rad makes.
func (s Setup) contrastTransfer(chi float64) float64 {
	sin, cos := math.Sincos(chi)
	phase, absorption := s.Response()
	return -2 * (phase*sin + absorption*cos)
}

func newTransport(o *Operator) *transport {
	s, n := o.setup, o.rows*o.cols
	t := &transport{o: o, plan: fft.NewReal(o.rows, o.cols, s.Threads), transmission: kernel.Alloc(n), loss: kernel.Alloc(n), filtered: kernel.Alloc(n)}
	t.setSymbols()
	return t
}

func (t *transport) setSymbols() {
	o, s := t.o, t.o.setup
	t.symbols = nil
	for _, number := range s.Numbers {
		t.symbols = append(t.symbols, t.plan.NewSymbol(func(ky, kx int) float64 {
			down, across := float64(ky)/float64(o.rows), float64(kx)/float64(o.cols)
			aperture := s.aperture(number.Y, o.rows-s.Rows, down) * s.aperture(number.X, o.cols-s.Cols, across)
			return s.contrastTransfer(number.Chi(down, across)) * s.Sharpness(down, across) * aperture
		}))
	}
}

func (t *transport) linearize(value, x []float32) {
	_, absorption := t.o.setup.Response()
	kernel.Attenuate(t.transmission, t.loss, x, float32(2*absorption))
	t.detect(value)
	t.o.ops.Combine(value, 1, value, 1, t.o.light)
}

func (t *transport) apply(dst, h []float32) {
	t.o.ops.Multiply(t.loss, h, t.transmission)
	t.detect(dst)
}

// detect sets dst to the change of the counts that the loss makes.
func (t *transport) detect(dst []float32) {
	for k, symbol := range t.symbols {
		t.plan.Filter(t.filtered, t.loss, symbol)
		t.o.transforms++
		light, frame := t.o.Frame(t.o.light, k), t.o.Frame(dst, k)
		t.eachRun(func(packed, pixel int) {
			kernel.Multiply(frame[packed:][:fft.Lanes], t.filtered[pixel:], light[packed:])
		})
	}
}

func (t *transport) addAdjoint(dst, q []float32) {
	for k, symbol := range t.symbols {
		t.o.ops.Zero(t.filtered)
		light, frame := t.o.Frame(t.o.light, k), t.o.Frame(q, k)
		t.eachRun(func(packed, pixel int) {
			kernel.Multiply(t.filtered[pixel:][:fft.Lanes], frame[packed:], light[packed:])
		})
		t.plan.Filter(t.filtered, t.filtered, symbol)
		t.o.transforms++
		t.o.ops.Multiply(t.filtered, t.filtered, t.transmission)
		t.o.ops.Combine(dst, 1, dst, 1, t.filtered)
	}
}

// eachRun pairs the runs of 16 values in a frame of a data vector with their places on the grid.
func (t *transport) eachRun(visit func(packed, pixel int)) {
	for row := range t.o.setup.Rows {
		for col := 0; col < t.o.setup.Cols; col += fft.Lanes {
			visit(col*t.o.setup.Rows+row*fft.Lanes, row*t.o.cols+col)
		}
	}
}
