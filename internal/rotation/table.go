package rotation

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Shift is where the specimen lies against its usual place, in pixels to the right and down.
type Shift struct{ X, Y float64 }

// RereadTable returns a sentence if the shifts that were found are those of the given table
// with its columns swapped or a sign changed. found is the whole motion, not what the table left of it.
func RereadTable(given, found []Shift, angles []float64) string {
	// A table that errs by less, in pixels, is as good as right. Another reading must leave a share of its squares.
	const harmless, share = 0.25, 0.3
	misfit := func(read func(Shift) Shift) float64 {
		left := make([]Shift, len(given))
		for i, s := range given {
			s = read(s)
			left[i] = Shift{found[i].X - s.X, found[i].Y - s.Y}
		}
		Steady(left, angles)
		x, y := scatter(left)
		return x*x + y*y
	}
	asGiven := misfit(func(s Shift) Shift { return s })
	if !(asGiven > harmless*harmless) {
		return ""
	}
	best, sentence := share*asGiven, ""
	for _, r := range []struct {
		how  string
		read func(Shift) Shift
	}{
		{"x and y negated", func(s Shift) Shift { return Shift{-s.X, -s.Y} }},
		{"x and y swapped", func(s Shift) Shift { return Shift{s.Y, s.X} }},
		{"x and y swapped and negated", func(s Shift) Shift { return Shift{-s.Y, -s.X} }},
		{"x negated", func(s Shift) Shift { return Shift{-s.X, s.Y} }},
		{"y negated", func(s Shift) Shift { return Shift{s.X, -s.Y} }},
		{"x and y swapped, and then x negated", func(s Shift) Shift { return Shift{-s.Y, s.X} }},
		{"x and y swapped, and then y negated", func(s Shift) Shift { return Shift{s.Y, -s.X} }},
	} {
		// A table of which nothing shows fits no better than none.
		if m := misfit(r.read); m < best && m < misfit(func(Shift) Shift { return Shift{} })/2 {
			best, sentence = m, "the views fit the table of --shifts with "+r.how+": it must say where the specimen lies, with x to the right and y down"
		}
	}
	return sentence
}

// Steady takes from the shifts what only moves the axis or the volume: their mean, and a cosine and a sine across.
// It returns the constant that it took from X.
func Steady(shifts []Shift, angles []float64) (axis float64) {
	n := len(shifts)
	x, one, cos, sin := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	var down float64
	for i, s := range shifts {
		sin[i], cos[i] = math.Sincos(angles[i] * radian)
		x[i], one[i], down = s.X, 1, down+s.Y/float64(n)
	}
	basis := [][]float64{cos, sin, one, x}
	for k, b := range basis[:3] {
		const negligible = 1e-9
		if norm := floats.Dot(b, b); norm > negligible*float64(n) {
			for _, later := range basis[k+1:] {
				part := floats.Dot(later, b) / norm
				floats.AddScaled(later, -part, b)
				if k == 2 {
					axis = part
				}
			}
		}
	}
	for i := range shifts {
		shifts[i] = Shift{x[i], shifts[i].Y - down}
	}
	return axis
}

// scatter returns the root mean squares.
func scatter(shifts []Shift) (x, y float64) {
	for _, s := range shifts {
		x, y = x+s.X*s.X, y+s.Y*s.Y
	}
	return math.Sqrt(x / float64(len(shifts))), math.Sqrt(y / float64(len(shifts)))
}
