package rotation

import (
	"math"
	"math/rand/v2"

	"github.com/phaseret/phaseret/data"
)

// A scene is balls in an upright cylinder, whose projections are known in closed form.
type scene struct {
	seed                     uint64
	rows, cols               int
	axis, tilt, radius       float64
	shake, noise, ballWeight float64
	// fringes makes the views second differences, as the contrast of a hologram is.
	fringes bool
}

func usual(seed uint64) scene {
	return scene{seed: seed, rows: 24, cols: 48, axis: 24.7, radius: 16, noise: 0.1, ballWeight: 1}
}

func steps(first, step float64, n int) (angles []float64) {
	for i := range n {
		angles = append(angles, first+step*float64(i))
	}
	return angles
}

func (s scene) views(angles []float64) (views []data.Frame, shifts []Shift) {
	random := rand.New(rand.NewPCG(s.seed, 1))
	type ball struct{ x, y, z, r float64 }
	balls := make([]ball, int(s.radius))
	for i := range balls {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		away := (s.radius - 4) * math.Sqrt(random.Float64())
		balls[i] = ball{away * cos, away * sin, (random.Float64() - 0.5) * float64(s.rows), 2 + 2*random.Float64()}
	}
	chord := func(square float64) float64 { return 2 * math.Sqrt(max(square, 0)) }
	leanSin, leanCos := math.Sincos(s.tilt * radian)
	for _, angle := range angles {
		shift, f := Shift{s.shake * random.NormFloat64(), s.shake * random.NormFloat64()}, data.NewFrame(s.rows, s.cols)
		sin, cos := math.Sincos(angle * radian)
		for i := range f.Pix {
			x, y := float64(i%s.cols)-s.axis-shift.X, float64(i/s.cols)-float64(s.rows-1)/2-shift.Y
			u, z := x*leanCos+y*leanSin, y*leanCos-x*leanSin
			var sum float64
			for _, part := range [3]float64{-1.0 / 3, 0, 1.0 / 3} {
				sum += chord(s.radius*s.radius-(u+part-cos)*(u+part-cos)) / 3
			}
			for _, b := range balls {
				if d := u - b.x*cos - b.y*sin; math.Abs(d) < b.r {
					sum += s.ballWeight * chord(b.r*b.r-d*d-(z-b.z)*(z-b.z))
				}
			}
			f.Pix[i] = float32(sum)
		}
		if s.fringes {
			f = details(f)
		}
		for i := range f.Pix {
			f.Pix[i] += float32(s.noise * random.NormFloat64())
		}
		views, shifts = append(views, f), append(shifts, shift)
	}
	return views, shifts
}

func sinogramsOf(views []data.Frame) []data.Frame {
	out := make([]data.Frame, views[0].Rows/4)
	for k := range out {
		out[k] = data.NewFrame(len(views), views[0].Cols)
		for view, f := range views {
			copy(out[k].Row(view), Binned(f, 4, 1).Row(k))
		}
	}
	return out
}
