package detector

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/data"
)

// frames is a series in memory.
type frames struct {
	name string
	list []data.Frame
}

func (f frames) Len() int                        { return len(f.list) }
func (f frames) Name(i int) string               { return fmt.Sprintf("%s%d", f.name, i) }
func (f frames) Frame(i int) (data.Frame, error) { return f.list[i], nil }
func (f frames) Saturation(int) float64          { return 65535 }

// A camera records an uneven beam, which may flicker and drift.
type camera struct {
	side                        int
	photons, gain, offset, read float64
	// flicker is relative, drift in pixels, and pattern the scatter of the pixels' response.
	flicker, drift, pattern float64
	// blur smooths the photons after they are counted.
	blur float64
	// mixture holds the shares of several Gaussians, by their widths, in place of blur.
	mixture  map[float64]float32
	hot      []int
	gapRows  []int
	rng      *rand.Rand
	response []float64
}

func newCamera(side int) *camera {
	return &camera{side: side, photons: 5000, gain: 3, offset: 100, read: 4, rng: rand.New(rand.NewPCG(1, 2))}
}

// damage adds hot pixels and a gap of four rows.
func (c *camera) damage() *camera {
	for i := 3*c.side + 5; i < c.side*c.side; i += 7*c.side + 37 {
		c.hot = append(c.hot, i)
	}
	c.gapRows = []int{c.side / 3, c.side/3 + 1, c.side/3 + 2, c.side/3 + 3}
	c.hot = slices.DeleteFunc(c.hot, func(i int) bool { return slices.Contains(c.gapRows, i/c.side) })
	return c
}

// light draws the beam of one exposure, in photons.
func (c *camera) light() data.Frame {
	if c.response == nil {
		for range c.side * c.side {
			c.response = append(c.response, 1+c.pattern*c.rng.NormFloat64())
		}
	}
	level, dy, dx := c.photons*(1+c.flicker*c.rng.NormFloat64()), c.drift*c.rng.NormFloat64(), c.drift*c.rng.NormFloat64()
	beam, side := data.NewFrame(c.side, c.side), float64(c.side)
	// The beam is a sum of products of these factors, which spares four slow functions at each pixel.
	type factors struct{ fall, sin, cos, ripple float64 }
	across := make([]factors, c.side)
	for col := range across {
		x := float64(col) + dx
		v := x/side - 0.55
		across[col] = factors{math.Exp(-1.5 * v * v), math.Sin(x / 40), math.Cos(x / 40), math.Sin(x / 9)}
	}
	for row := range c.side {
		y := float64(row) + dy
		u := y/side - 0.45
		down := factors{math.Exp(-1.5 * u * u), math.Sin(y / 6), math.Cos(y / 6), math.Cos(y / 23)}
		for col, a := range across {
			stripes, i := 1+0.08*(down.sin*a.cos+down.cos*a.sin)+0.05*a.ripple*down.ripple, row*c.side+col
			beam.Pix[i] = float32(level * 1.2 * down.fall * a.fall * stripes * c.response[i])
		}
	}
	return beam
}

// record turns expected photons into camera values.
func (c *camera) record(expected data.Frame) data.Frame {
	frame := data.NewFrame(c.side, c.side)
	for i, x := range expected.Pix {
		if x > 0 {
			frame.Pix[i] = float32(distuv.Poisson{Lambda: float64(x), Src: c.rng}.Rand())
		}
	}
	return c.digitise(frame)
}

// digitise turns counted photons into camera values.
func (c *camera) digitise(frame data.Frame) data.Frame {
	if c.blur > 0 {
		frame = gaussian(frame, c.blur)
	}
	if c.mixture != nil {
		sum := data.NewFrame(c.side, c.side)
		for _, width := range slices.Sorted(maps.Keys(c.mixture)) {
			for i, x := range gaussian(frame, width).Pix {
				sum.Pix[i] += c.mixture[width] * x
			}
		}
		frame = sum
	}
	for i, x := range frame.Pix {
		frame.Pix[i] = float32(math.Round(c.gain*float64(x) + c.offset + c.read*c.rng.NormFloat64()))
	}
	for _, i := range c.hot {
		frame.Pix[i] += 9000
	}
	for _, row := range c.gapRows {
		clear(frame.Row(row))
	}
	return frame
}

func gaussian(frame data.Frame, sigma float64) data.Frame {
	reach := max(6, int(math.Ceil(4*sigma)))
	var weights []float64
	for k := -reach; k <= reach; k++ {
		weights = append(weights, math.Exp(-float64(k*k)/(2*sigma*sigma)))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	for range 2 {
		turned := data.NewFrame(frame.Cols, frame.Rows)
		padded := make([]float64, frame.Cols+2*reach)
		for row := range frame.Rows {
			for i := range padded {
				padded[i] = float64(frame.Row(row)[mirror(i-reach, frame.Cols)])
			}
			for col := range frame.Cols {
				turned.Pix[col*frame.Rows+row] = float32(floats.Dot(weights, padded[col:][:len(weights)]))
			}
		}
		frame = turned
	}
	return frame
}

// shoot records an object, given as its hologram in a beam of 1.
func (c *camera) shoot(intensity data.Frame) data.Frame {
	beam := c.light()
	for i, x := range intensity.Pix {
		beam.Pix[i] *= x
	}
	return c.record(beam)
}

func (c *camera) flats(n int) frames {
	f := frames{name: "flat"}
	for range n {
		f.list = append(f.list, c.record(c.light()))
	}
	return f
}

func (c *camera) darks(n int) frames {
	f := frames{name: "dark"}
	for range n {
		f.list = append(f.list, c.record(data.NewFrame(c.side, c.side)))
	}
	return f
}

func (c *camera) setup(flats, darks int) Setup {
	return Setup{Rows: c.side, Cols: c.side, Flats: c.flats(flats), Darks: c.darks(darks), Saturation: 65535}
}

func calibrate(t testing.TB, setup Setup) *Calibration {
	t.Helper()
	c, err := Calibrate(t.Context(), setup)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func apply(t testing.TB, c *Calibration, raw data.Frame) View {
	t.Helper()
	view, err := c.ApplyAt(raw, 0)
	if err != nil {
		t.Fatal(err)
	}
	return view
}

// alone calibrates a frame with no flats or darks.
func alone(t testing.TB, raw data.Frame) View {
	t.Helper()
	return apply(t, calibrate(t, Setup{Rows: raw.Rows, Cols: raw.Cols}), raw)
}
