package tomo_test

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mjibson/go-dsp/fft"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/tomo"
)

// A ball's centre is in voxels from the middle of the volume, and its density in radians per voxel.
type ball struct{ x, y, down, radius, density float64 }

// balls is a specimen whose projections are analytic under any shift and tilt.
type balls []ball

// scattered returns a faint ball that holds denser ones.
func scattered(seed uint64, radius, height float64) balls {
	random := rand.New(rand.NewPCG(seed, 1))
	all := balls{{radius: radius, density: 0.008}}
	for range 14 {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		r := (radius - 4) * math.Sqrt(random.Float64())
		all = append(all, ball{r * cos, r * sin, height * (random.Float64() - 0.5), 2.5 + 1.5*random.Float64(), 0.03 + 0.02*random.Float64()})
	}
	return all
}

func (b balls) projection(degrees float64) func(across, down float64) float64 {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return func(across, down float64) (phase float64) {
		for _, ball := range b {
			u, v := across-ball.x*cos+ball.y*sin, down-ball.down
			if chord := ball.radius*ball.radius - u*u - v*v; chord > 0 {
				phase += 2 * ball.density * math.Sqrt(chord)
			}
		}
		return phase
	}
}

// slices averages eight points in each voxel.
func (b balls) slices(rows, side int) (truth []data.Frame) {
	for row := range rows {
		slice := data.NewFrame(side, side)
		for i := range 8 * len(slice.Pix) {
			at := func(index, n, bit int) float64 { return float64(index) - float64(n)/2 + 0.25 + 0.5*float64(i>>bit&1) }
			x, y, down := at(i/8%side, side, 0), at(i/8/side, side, 1), at(row, rows, 2)
			for _, ball := range b {
				if u, v, w := x-ball.x, y-ball.y, down-ball.down; u*u+v*v+w*w < ball.radius*ball.radius {
					slice.Pix[i/8] += float32(ball.density / 8)
				}
			}
		}
		truth = append(truth, slice)
	}
	return truth
}

// A rig is a stage and a beam. It shares no numerics with the fit.
type rig struct {
	specimen   balls
	rows, cols int
	numbers    []float64
	angles     []float64
	axis, tilt float64
	// shifts and beam are nil if they are perfect.
	shifts [][]tomo.Shift
	beam   func(row, col float64) complex128
}

func steadyRig(views int, turn float64) rig {
	r := rig{specimen: scattered(1, 11, 10), rows: 16, cols: 32, numbers: []float64{2 * number}, axis: 15.5}
	for view := range views {
		r.angles = append(r.angles, turn*float64(view)/float64(views))
	}
	return r
}

// shake draws shifts without the part that would only move the axis or the volume.
func (r *rig) shake(seed uint64, size float64) {
	random, n := rand.New(rand.NewPCG(seed, 2)), len(r.angles)
	r.shifts = make([][]tomo.Shift, n)
	for view := range n {
		for range r.numbers {
			r.shifts[view] = append(r.shifts[view], tomo.Shift{Down: size * random.NormFloat64(), Across: size * random.NormFloat64()})
		}
	}
	for range 50 {
		for _, mode := range []func(float64) tomo.Shift{
			func(float64) tomo.Shift { return tomo.Shift{Down: 1} }, func(float64) tomo.Shift { return tomo.Shift{Across: 1} },
			func(a float64) tomo.Shift { return tomo.Shift{Across: math.Cos(a)} }, func(a float64) tomo.Shift { return tomo.Shift{Across: math.Sin(a)} },
		} {
			var along, norm float64
			for view, angle := range r.angles {
				m, s := mode(angle*math.Pi/180), r.shifts[view][0]
				along, norm = along+m.Down*s.Down+m.Across*s.Across, norm+m.Down*m.Down+m.Across*m.Across
			}
			for view, angle := range r.angles {
				for k, s := range r.shifts[view] {
					m := mode(angle * math.Pi / 180)
					r.shifts[view][k] = tomo.Shift{Down: s.Down - m.Down*along/norm, Across: s.Across - m.Across*along/norm}
				}
			}
		}
	}
}

// expose propagates a phase that is given at the detector's pixels, on a periodic grid that holds the whole specimen.
func (r rig) expose(random *rand.Rand, number, frames float64, phase func(row, col float64) float64) data.Frame {
	const height, width, photons = 64, 128, 10000
	top, left := (height-r.rows)/2, (width-r.cols)/2
	wave := make([][]complex128, height)
	for i := range wave {
		wave[i] = make([]complex128, width)
		for j := range wave[i] {
			row, col := float64(i-top), float64(j-left)
			mean := 0.0
			// The outer quarters of the columns are only room for the fringes.
			if j >= width/4 && j < 3*width/4 {
				mean = (phase(row-0.25, col-0.25) + phase(row-0.25, col+0.25) + phase(row+0.25, col-0.25) + phase(row+0.25, col+0.25)) / 4
			}
			if wave[i][j] = cmplx.Rect(1, -mean); r.beam != nil {
				wave[i][j] *= r.beam(row, col)
			}
		}
	}
	wave = fft.FFT2(wave)
	for i := range wave {
		for j := range wave[i] {
			down, across := float64(min(i, height-i))/height, float64(min(j, width-j))/width
			wave[i][j] *= cmplx.Rect(1, -math.Pi*(down*down+across*across)/number)
		}
	}
	wave = fft.IFFT2(wave)
	frame := data.NewFrame(r.rows, r.cols)
	for i := range frame.Pix {
		mean := photons * math.Pow(cmplx.Abs(wave[top+i/r.cols][left+i%r.cols]), 2)
		frame.Pix[i] = float32(mean + math.Sqrt(mean/frames)*random.NormFloat64())
	}
	return frame
}

// recording has no holograms for a view that the calibration would find unlit.
type recording []holo.Problem

func (r recording) View(_ context.Context, index int) (holo.Problem, error) {
	if r[index].Holograms == nil {
		return holo.Problem{}, fmt.Errorf("view %d: %w", index, tomo.ErrUnlit)
	}
	return r[index], nil
}

func (r rig) record() (tomo.Problem, recording) {
	const flatCount = 40
	random, views := rand.New(rand.NewPCG(1, 3)), make(recording, len(r.angles))
	problem := tomo.Problem{Views: views, Angles: r.angles}
	var flats []data.Frame
	if r.beam != nil {
		for _, number := range r.numbers {
			flats = append(flats, r.expose(random, number, flatCount, func(_, _ float64) float64 { return 0 }))
		}
		problem.Flats = []tomo.Flat{{Frames: flats, At: -0.5, Count: flatCount}}
	}
	sin, cos := math.Sincos(r.tilt * math.Pi / 180)
	for view, angle := range r.angles {
		projection := r.specimen.projection(angle)
		views[view] = holo.Problem{Flats: flats, Gain: 1}
		for k, number := range r.numbers {
			var shift tomo.Shift
			if r.shifts != nil {
				shift = r.shifts[view][k]
			}
			views[view].Fresnel = append(views[view].Fresnel, fresnel.Isotropic(number))
			views[view].Holograms = append(views[view].Holograms, r.expose(random, number, 1, func(row, col float64) float64 {
				across, down := col-r.axis-shift.Across, row-float64(r.rows-1)/2-shift.Down
				return projection(across*cos+down*sin, down*cos-across*sin)
			}))
		}
	}
	return problem, views
}

func (r rig) errorOf(v tomo.Volume) float64 {
	return relativeError(v, r.specimen.slices(v.Rows, v.Side))
}

var purePhase = tomo.Settings{Material: holo.PurePhase, Sign: holo.Positive}

func TestJitterAndTiltAreFoundAtTwoDistances(t *testing.T) {
	slow(t)
	rig := steadyRig(24, 180)
	rig.numbers, rig.axis, rig.tilt = []float64{2 * number, 1.4 * number}, 16.7, 2
	rig.shake(1, 1)
	problem, _ := rig.record()
	r := solve(t, problem, purePhase)
	for k := range rig.numbers {
		var across, down float64
		for view, want := range rig.shifts {
			across, down = math.Hypot(across, r.Shifts[view][k].Across-want[k].Across), math.Hypot(down, r.Shifts[view][k].Down-want[k].Down)
		}
		if root := math.Sqrt(float64(len(rig.shifts))); !(max(across, down)/root < 0.2) {
			t.Errorf("distance %d: the shifts are off by %.2f across and %.2f down", k, across/root, down/root)
		}
	}
	// That much tilt moves the specimen's rim by under a tenth of a pixel.
	if e := rig.errorOf(r.Volume); math.Abs(r.Axis-rig.axis) > 0.2 || math.Abs(r.Tilt-rig.tilt) > 0.3 || e > 0.25 || !r.Converged {
		t.Errorf("axis %.2f, tilt %.2f°, error %.3f, warnings %q", r.Axis, r.Tilt, e, r.Warnings)
	}
}

func TestPinsHoldAgainstTheData(t *testing.T) {
	slow(t)
	rig := steadyRig(12, 180)
	problem, _ := rig.record()
	rig.shake(1, 0.3)
	problem.Shifts = rig.shifts
	for _, method := range []holo.Method{holo.IRNM, holo.CTF} {
		s := purePhase
		s.Method, s.Axis, s.Tilt, s.PinShifts = method, new(16.0), new(-1.0), true
		r := solve(t, problem, s)
		if math.Abs(r.Axis-16) > 1e-9 || math.Abs(r.Tilt+1) > 1e-9 || !slices.EqualFunc(r.Shifts, rig.shifts, slices.Equal) {
			t.Errorf("%s: axis %v, tilt %v°, first shift %v for %v", method, r.Axis, r.Tilt, r.Shifts[0], rig.shifts[0])
		}
	}
}

func TestViewsThatDoNotBelongAreLeftOutAndNamed(t *testing.T) {
	slow(t)
	rig := steadyRig(24, 180)
	problem, views := rig.record()
	other := steadyRig(1, 180)
	other.specimen = scattered(2, 11, 10)
	_, stray := other.record()
	views[0].Holograms, views[17] = nil, stray[0]
	for i := range views[7].Holograms[0].Pix {
		views[7].Holograms[0].Pix[i] = float32(i % 3)
	}
	want := make([]tomo.Reason, len(views))
	want[0], want[7], want[17] = tomo.Unlit, tomo.Unlit, tomo.Stray
	r := solve(t, problem, purePhase)
	if e := rig.errorOf(r.Volume); !slices.Equal(r.LeftOut, want) || e > 0.25 || !r.Converged {
		t.Errorf("left out %q, error %.3f, warnings %q", r.LeftOut, e, r.Warnings)
	}
	keeping := purePhase
	keeping.KeepViews, want[17] = true, ""
	if r := solve(t, problem, keeping); !slices.Equal(r.LeftOut, want) {
		t.Errorf("told to keep the views, it left out %q", r.LeftOut)
	}
}

func TestAHalfAcquisitionGivesAWiderVolume(t *testing.T) {
	slow(t)
	rig := steadyRig(32, 360)
	rig.specimen, rig.rows, rig.cols, rig.axis = scattered(1, 14, 6), 12, 26, 19.5
	problem, _ := rig.record()
	r := solve(t, problem, purePhase)
	if e := rig.errorOf(r.Volume); r.Volume.Side != 40 || math.Abs(r.Axis-rig.axis) > 0.2 || e > 0.25 || r.UnknownOffset {
		t.Errorf("side %d, axis %.2f, error %.3f, warnings %q", r.Volume.Side, r.Axis, e, r.Warnings)
	}
}

func TestAStripedWaveIsTakenForOne(t *testing.T) {
	slow(t)
	rig := steadyRig(24, 180)
	rig.specimen, rig.rows, rig.cols, rig.axis, rig.numbers = scattered(1, 16, 16), 24, 48, 23.5, []float64{0.02}
	rig.beam = func(row, col float64) complex128 {
		stripes := math.Sin(2*math.Pi*row*7/64) + math.Sin(2*math.Pi*row*4/64+1) + math.Sin(2*math.Pi*col*11/128+2)
		return cmplx.Exp(complex(-0.04*stripes, -0.12*stripes))
	}
	problem, _ := rig.record()
	dividing := purePhase
	dividing.Flat = holo.FlatIntensity
	chosen, divided := solve(t, problem, purePhase), solve(t, problem, dividing)
	if chosen.BeamDrift == nil || divided.BeamDrift != nil {
		t.Errorf("a wave by default: %v, and with FlatIntensity: %v", chosen.BeamDrift != nil, divided.BeamDrift != nil)
	}
	if a, b := rig.errorOf(chosen.Volume), rig.errorOf(divided.Volume); !(a < 0.9*b) {
		t.Errorf("the error is %.3f, and %.3f with FlatIntensity", a, b)
	}
}
