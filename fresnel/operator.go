package fresnel

import (
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// Operator is T with its derivative and adjoint. It implements irnm.Operator,
// does not allocate after NewOperator, and is not safe for concurrent use.
// Its methods panic if a vector has the wrong length, or if they are called out of order.
//
// The unknown is a row-major image of the Setup's Grid: the phase, followed by
// the absorption if the Setup is Absorbing. A data vector holds all distances
// in the order in which the transform delivers them: see Pack.
//
// With κ = −(i + β/δ), the derivative is T′h = I₀·Re(conj(reference)·P(Oh)),
// where reference = 2·conj(κ)·PO. A change g of the absorption acts as h = −g/κ.
type Operator struct {
	setup      Setup
	rows, cols int
	propagator *fft.Separable
	transfers  []*fft.Transfer
	// transmitted holds O in row strips: once, or times the beam's wave for each distance.
	transmitted [][]float32
	beams       []beam
	reference   []float32
	light       []float32
	blur        *blur      // nil for a sharp detector
	transport   *transport // nil for the wave
	// Each worker has a real strip of scratch and one for the absorption.
	scratch, absorption [][]float32
	transforms          int
	linearized          bool
	ops                 *vec.Ops[float32]

	// The visitors are bound once and take their arguments from here.
	image, data                                  []float32
	distance                                     int
	transmit, detect, perturb, interfere, spread fft.Visitor
	collect                                      fft.Visitor
}

// NewOperator returns T with an illumination of 1.
func NewOperator(setup Setup) (*Operator, error) {
	if err := setup.Check(); err != nil {
		return nil, err
	}
	setup.Numbers = slices.Clone(setup.Numbers)
	o := &Operator{setup: setup, ops: vec.New[float32](setup.Threads)}
	o.rows, o.cols = setup.Grid()
	dataLen, _ := o.Dims()
	o.light = kernel.Alloc(dataLen)
	for i := range o.light {
		o.light[i] = 1
	}
	if setup.Transport {
		o.transport = newTransport(o)
		return o, nil
	}
	o.propagator = fft.NewSeparable(o.rows, o.cols, setup.Rows, setup.Cols, setup.Threads)
	for _, n := range setup.Numbers {
		o.transfers = append(o.transfers, o.propagator.NewTransfer(setup.chirp(n.X, o.cols-setup.Cols), setup.chirp(n.Y, o.rows-setup.Rows)))
	}
	o.transmitted, o.reference = [][]float32{kernel.Alloc(2 * o.rows * o.cols)}, kernel.Alloc(2*dataLen)
	for range parallel.Threads(setup.Threads) {
		o.scratch = append(o.scratch, kernel.Alloc(max(o.rows, o.cols)*fft.Lanes))
		o.absorption = append(o.absorption, kernel.Alloc(o.cols*fft.Lanes))
	}
	if setup.Blur > 0 {
		o.blur = newBlur(o)
	}
	o.transmit, o.detect = o.transmitBand, o.detectStrip
	o.perturb, o.interfere = o.perturbBand, o.interfereStrip
	o.spread, o.collect = o.spreadStrip, o.collectBand
	return o, nil
}

// Dims returns the lengths of a data vector and of the unknown.
func (o *Operator) Dims() (data, unknown int) {
	o.checkMade()
	if unknown = o.rows * o.cols; o.setup.Absorbing {
		unknown *= 2
	}
	return len(o.setup.Numbers) * o.frameLen(), unknown
}

// Transforms returns the work done so far, in complex 2-D FFTs.
func (o *Operator) Transforms() int {
	o.checkMade()
	return o.transforms
}

// SetBetaDelta changes β/δ to another finite value. Linearize must follow.
func (o *Operator) SetBetaDelta(betaDelta float64) {
	o.checkMade()
	o.setup.BetaDelta, o.linearized = betaDelta, false
	if o.transport != nil {
		o.transport.setSymbols()
	}
}

// Relight multiplies the illumination I₀ by the data vector factor. The
// derivative follows, without another Linearize.
func (o *Operator) Relight(factor []float32) {
	o.checkData(factor)
	o.ops.Multiply(o.light, o.light, factor)
}

// Illuminate sets I₀ to the data vector illumination, as Relight changes it.
func (o *Operator) Illuminate(illumination []float32) {
	o.checkData(illumination)
	o.ops.Copy(o.light, illumination)
}

// EmptyBeam sets dst = I₀, which is T(0) unless a beam has been added.
func (o *Operator) EmptyBeam(dst []float32) {
	o.checkData(dst)
	o.ops.Copy(dst, o.light)
}

// Linearize sets value = T(x), and moves the derivative there.
func (o *Operator) Linearize(value, x []float32) {
	o.checkLengths(x, value)
	o.checkBeams()
	o.linearized = true
	if o.transport != nil {
		o.transport.linearize(value, x)
		return
	}
	o.forward(value, x, o.transmit, o.detect)
}

// Apply sets dst = T′h, at the point of the last Linearize.
func (o *Operator) Apply(dst, h []float32) {
	o.checkLengths(h, dst)
	o.checkLinearized()
	if o.transport != nil {
		o.transport.apply(dst, h)
		return
	}
	o.forward(dst, h, o.perturb, o.interfere)
}

func (o *Operator) forward(dst, x []float32, fill, read fft.Visitor) {
	o.eachDistance(x, dst, (*fft.Separable).Convolve, fill, read)
	if o.blur != nil {
		o.blur.apply(dst)
		o.ops.Multiply(dst, dst, o.light)
	}
}

// AddAdjoint adds T′*q to dst.
func (o *Operator) AddAdjoint(dst, q []float32) {
	o.checkLengths(dst, q)
	o.checkLinearized()
	if o.transport != nil {
		o.transport.addAdjoint(dst, q)
		return
	}
	if o.blur != nil {
		o.ops.Multiply(o.blur.spare, q, o.light)
		q = o.blur.spare
		o.blur.apply(q)
	}
	o.eachDistance(dst, q, (*fft.Separable).Adjoint, o.spread, o.collect)
}

type propagation func(s *fft.Separable, t *fft.Transfer, fill, read fft.Visitor)

func (o *Operator) eachDistance(image, data []float32, propagate propagation, fill, read fft.Visitor) {
	o.image, o.data = image, data
	for distance, transfer := range o.transfers {
		o.distance = distance
		propagate(o.propagator, transfer, fill, read)
		o.transforms += 2
	}
}

func (o *Operator) band(index int) []float32 {
	return o.transmitted[min(o.distance, len(o.transmitted)-1)][index*o.cols*fft.Element:]
}

// stripStart locates a column strip of the current distance in a data vector.
func (o *Operator) stripStart(index int) int {
	return o.distance*o.frameLen() + index*o.setup.Rows*fft.Lanes
}

// lit returns a strip of the data times the illumination, in dst. With a blur
// in between, that product is a pass of its own and the strip is returned as it is.
func (o *Operator) lit(dst []float32, at int) []float32 {
	if o.blur != nil {
		return o.data[at:]
	}
	kernel.Multiply(dst[:o.setup.Rows*fft.Lanes], o.data[at:], o.light[at:])
	return dst
}

func (o *Operator) absorptionImage() []float32 { return o.image[o.rows*o.cols:] }

// absorptionFactor returns −1/κ.
func (o *Operator) absorptionFactor() (re, im float32) {
	z := 1 / complex(o.setup.BetaDelta, 1)
	return float32(real(z)), float32(imag(z))
}

func (o *Operator) transmitBand(worker, band int, strip []float32) {
	if o.distance < len(o.transmitted) {
		phase, absorption := o.scratch[worker][:o.cols*fft.Lanes], o.absorption[worker]
		fft.Gather(phase, o.image, o.cols, band)
		refraction, attenuation := o.setup.Response()
		if o.setup.Absorbing {
			fft.Gather(absorption, o.absorptionImage(), o.cols, band)
		} else {
			clear(absorption)
		}
		if refraction != 1 || o.beams != nil {
			kernel.Combine(absorption, absorption, phase, 1, float32(attenuation))
			kernel.Combine(phase, phase, phase, float32(refraction), 0)
			attenuation = 0
		}
		if o.beams != nil {
			o.beams[o.distance].add(phase, absorption, band)
		}
		kernel.Transmit(o.band(band), phase, absorption, float32(attenuation), o.cols)
	}
	copy(strip, o.band(band))
}

func (o *Operator) detectStrip(_, index int, strip []float32) {
	at := o.stripStart(index)
	phase, absorption := o.setup.Response()
	kernel.Detect(o.data[at:], o.reference[2*at:], strip, float32(-2*absorption), float32(2*phase), o.setup.Rows)
	o.lit(o.data[at:], at)
}

func (o *Operator) perturbBand(worker, band int, strip []float32) {
	h := o.scratch[worker]
	fft.Gather(h, o.image, o.cols, band)
	kernel.Modulate(strip, o.band(band), h, o.cols)
	if o.setup.Absorbing {
		re, im := o.absorptionFactor()
		fft.Gather(h, o.absorptionImage(), o.cols, band)
		kernel.Perturb(strip, o.band(band), h, re, im, o.cols)
	}
}

func (o *Operator) interfereStrip(_, index int, strip []float32) {
	at := o.stripStart(index)
	kernel.Interfere(o.data[at:], o.reference[2*at:], strip, o.setup.Rows)
	o.lit(o.data[at:], at)
}

func (o *Operator) spreadStrip(worker, index int, strip []float32) {
	at := o.stripStart(index)
	kernel.Modulate(strip, o.reference[2*at:], o.lit(o.scratch[worker], at), o.setup.Rows)
}

func (o *Operator) collectBand(worker, band int, strip []float32) {
	h := o.scratch[worker]
	kernel.Interfere(h, o.band(band), strip, o.cols)
	fft.ScatterAdd(o.image, h, o.cols, band)
	if o.setup.Absorbing {
		re, im := o.absorptionFactor()
		kernel.PerturbAdjoint(h, o.band(band), strip, re, im, o.cols)
		fft.ScatterAdd(o.absorptionImage(), h, o.cols, band)
	}
}
